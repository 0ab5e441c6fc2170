packages: [mariadb-server]
setup: systemctl start mariadb
cases:
  - name: makes databases whose names need quoting
    task:
      mysql_db: {name: [shop, "o`dd"], encoding: utf8mb4, collation: utf8mb4_bin}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; my 'SHOW CREATE DATABASE `o``dd`' | grep utf8mb4_bin

  - name: makes a user
    setup: . $FIXTURES/databases.sh; my 'CREATE TABLE shop.orders (id int, Total int)'
    task:
      mysql_user:
        name: "o'app"
        password: "it's \"#\\x"
        priv: "*.*:SHOW DATABASES,replication client/shop.*:ALL,GRANT/shop.orders:UPDATE(total,id)"
        resource_limits: {MAX_USER_CONNECTIONS: 5}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; mariadb -u "o'app" -p"it's \"#\\x" -e 'SELECT * FROM shop.orders'

  - name: logs in with a password, whatever the option file says
    setup: . $FIXTURES/databases.sh; printf '[client]\nuser=root\npassword=wrong\n' > my.cnf
    task:
      mysql_db: {name: shop, login_user: "o'app", login_password: "it's \"#\\x", config_file: "{{ dir }}/my.cnf"}
    changed: false
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'

  - name: replaces privileges
    task:
      mysql_user: {name: "o'app", priv: {"shop.*": "SELECT,INSERT"}}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: |
      . $FIXTURES/databases.sh
      diff <(grants "o'app") <(echo 'GRANT USAGE ON *.*'; echo 'GRANT SELECT, INSERT ON `shop`.*')

  - name: appends privileges
    task:
      mysql_user: {name: "o'app", priv: "shop.*:DELETE", append_privs: true}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; grants "o'app" | grep 'SELECT, INSERT, DELETE ON'

  - name: subtracts privileges
    task:
      mysql_user: {name: "o'app", priv: "shop.*:INSERT,DROP", subtract_privs: true}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; grants "o'app" | grep 'SELECT, DELETE ON'

  - name: locks an account, and requires TLS
    task:
      mysql_user: {name: "o'app", locked: true, tls_requires: {SSL: null}, password_expire: never}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; my "SHOW CREATE USER 'o''app'@localhost" | grep 'REQUIRE SSL.*ACCOUNT LOCK'

  - name: settles on a plugin that hashes for itself
    setup: . $FIXTURES/databases.sh; my "INSTALL SONAME 'auth_ed25519'"
    task:
      mysql_user: {name: ed, plugin: ed25519, plugin_auth_string: swordfish}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; mariadb -u ed -pswordfish -e 'SELECT 1'

  - name: takes no SQL for a privilege
    task:
      mysql_user: {name: ed, priv: "shop.*:SELECT; DROP DATABASE shop"}
    fails: Invalid privilege
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; my 'USE shop'

  - name: removes every account of a name
    setup: . $FIXTURES/databases.sh; my "CREATE USER ed@'%'"
    task:
      mysql_user: {name: ed, host_all: true, state: absent}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; test -z "$(my "SELECT 1 FROM mysql.user WHERE User = 'ed'")"

  - name: settles on a dump
    task:
      mysql_db: {name: shop, state: dump, target: /srv/shop.sql.gz}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; zcat /srv/shop.sql.gz | grep 'CREATE TABLE .orders'

  - name: drops databases
    task:
      mysql_db: {name: [shop, "o`dd", unknown], state: absent}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; test -z "$(my "SHOW DATABASES LIKE 'shop'")"

  - name: imports into a new database
    task:
      mysql_db: {name: copy, state: import, target: /srv/shop.sql.gz}
    settles: false
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; my 'SELECT * FROM copy.orders'

  - name: sets root's password, and goes on in the same session
    task:
      mysql_user:
        {name: root, password: swordfish, priv: "*.*:ALL,GRANT", check_implicit_admin: true, login_user: root, login_password: swordfish}
    observe: mariadb -pswordfish -e 'SHOW DATABASES; SELECT * FROM mysql.global_priv; SELECT * FROM mysql.db'
    check: . $FIXTURES/databases.sh; mariadb -pswordfish -e 'SELECT 1'
