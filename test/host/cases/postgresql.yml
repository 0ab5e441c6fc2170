packages: [postgresql]
setup: |
  . $FIXTURES/databases.sh; systemctl start postgresql
  install -d -o postgres /srv/dumps
cases:
  - name: makes a role whose name and password need quoting
    task:
      postgresql_user:
        {name: 'o"dd', password: "it's \\ é:x", role_attr_flags: "CREATEDB,NOSUPERUSER", expires: 2040-01-01, comment: ours}
      become: true
      become_user: postgres
    result: ["'é:x' not in result | string"]
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: |
      . $FIXTURES/databases.sh
      PGPASSWORD="it's \\ é:x" psql -h 127.0.0.1 -U 'o"dd' postgres -c 'CREATE DATABASE own' -c 'DROP DATABASE own'

  - name: makes a database, logging in with a password
    task:
      postgresql_db:
        {name: "a;b", encoding: UTF-8, template: template0, conn_limit: 5, login_host: 127.0.0.1, login_user: 'o"dd', login_password: "it's \\ é:x"}
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg "SELECT datconnlimit FROM pg_database WHERE datname = 'a;b'" | grep -x 5

  - name: renames it
    task:
      postgresql_db: {name: "a;b", state: rename, target: shop}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg 'SELECT 1' shop

  - name: refuses another encoding
    task:
      postgresql_db: {name: shop, encoding: LATIN1}
      become: true
      become_user: postgres
    fails: Changing database encoding is not supported
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum

  - name: gives a role privileges and settings
    setup: |
      . $FIXTURES/databases.sh
      pg 'CREATE TABLE orders (id int); CREATE FUNCTION f(int, text) RETURNS int RETURN 1' shop
    task:
      postgresql_user:
        {name: app, db: shop, priv: "CONNECT/orders:SELECT/pg_catalog.pg_stat_database:SELECT", configuration: {work_mem: 8MB}}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg "SELECT has_table_privilege('app', 'orders', 'SELECT')" shop | grep -x t

  - name: changes a password
    task:
      postgresql_user: {name: app, password: swordfish, groups: [pg_monitor]}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; PGPASSWORD=swordfish psql -h 127.0.0.1 -U app shop -c 'SELECT 1'

  - name: grants on all tables, with the grant option
    task:
      postgresql_privs: {db: shop, roles: app, objs: ALL_IN_SCHEMA, privs: "insert,update(id)", grant_option: true}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: |
      . $FIXTURES/databases.sh
      pg "SELECT has_table_privilege('app', 'orders', 'INSERT WITH GRANT OPTION')" shop | grep -x t

  - name: revokes what everyone has by default
    task:
      postgresql_privs: {db: shop, roles: PUBLIC, type: function, objs: "f(int:text)", privs: ALL, state: absent}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: |
      . $FIXTURES/databases.sh
      pg "SELECT has_function_privilege('app', 'f(int, text)', 'EXECUTE')" shop | grep -x f

  - name: sets default privileges
    task:
      postgresql_privs: {db: shop, roles: "app,nobody", type: default_privs, objs: TABLES, privs: SELECT, fail_on_role: false}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg 'SELECT defaclacl FROM pg_default_acl' shop | grep app=r/

  - name: takes no SQL for a privilege
    task:
      postgresql_privs: {db: shop, roles: app, objs: orders, privs: "SELECT; DROP TABLE orders"}
      become: true
      become_user: postgres
    fails: Invalid privilege
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg 'SELECT * FROM orders' shop

  - name: keeps a role that others depend on
    task:
      postgresql_user: {name: app, state: absent}
      become: true
      become_user: postgres
    fails: Unable to remove user
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum

  - name: dumps
    task:
      postgresql_db: {name: shop, state: dump, target: /srv/dumps/shop.sql.gz}
      become: true
      become_user: postgres
    settles: false
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; zcat /srv/dumps/shop.sql.gz | grep 'CREATE TABLE public.orders'

  - name: keeps the old dump when the new one fails
    task:
      postgresql_db: {name: unknown, state: dump, target: /srv/dumps/shop.sql.gz}
      become: true
      become_user: postgres
    fails: does not exist
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; zcat /srv/dumps/shop.sql.gz | grep orders

  - name: restores
    setup: . $FIXTURES/databases.sh; pg 'DROP TABLE orders' shop
    task:
      postgresql_db: {name: shop, state: restore, target: /srv/dumps/shop.sql.gz}
      become: true
      become_user: postgres
    settles: false
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; pg 'SELECT * FROM orders' shop

  - name: drops a database
    task:
      postgresql_db: {name: shop, state: absent, force: true}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; test -z "$(pg "SELECT 1 FROM pg_database WHERE datname = 'shop'")"

  - name: drops a role
    task:
      postgresql_user: {name: app, state: absent}
      become: true
      become_user: postgres
    observe: cd /; runuser -u postgres -- pg_dumpall | grep -v 'restrict ' | cksum
    check: . $FIXTURES/databases.sh; test -z "$(pg "SELECT 1 FROM pg_roles WHERE rolname = 'app'")"
