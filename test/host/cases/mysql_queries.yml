packages: [mariadb-server]
setup: |
  . $FIXTURES/databases.sh; systemctl start mariadb
  my "CREATE DATABASE depot; CREATE DATABASE bare; CREATE TABLE depot.stock (name varchar(40) UNIQUE)"
  my "CREATE USER clerk@localhost IDENTIFIED BY 'swordfish' WITH MAX_USER_CONNECTIONS 3; GRANT SELECT ON depot.* TO clerk@localhost"
cases:
  - name: gives each column its type
    task:
      mysql_query:
        login_db: depot
        session_vars: {time_zone: "+02:00"}
        query:
          - >-
            /* first */ SELECT 1 a, 1.50 n, NULL z, 'NULL' s, '12' t, '<row>&\n' x, @@time_zone zone,
            CAST('2020-01-02 03:04:05' AS datetime) d;
          - SELECT * FROM stock -- none
    vars:
      wanted: {a: 1, "n": 1.5, z: null, s: "NULL", t: "12", x: "<row>&\n", zone: "+02:00", d: "2020-01-02T03:04:05"}
    changed: false
    result: ["result.query_result == [[wanted], []]", "result.rowcount == [1, 0]"]
    differs: It cannot return a decimal.

  - name: inserts its arguments as they are, once
    files: {name: "it's \\ %s;\n\\q"}
    task:
      mysql_query:
        query: INSERT IGNORE INTO depot.stock SELECT %s FROM dual WHERE 2 IN %s
        positional_args: ["{{ lookup('file', dir + '/name') }}", [1, 2]]
    predicts: false
    result: ["result.rowcount == [1]"]
    observe: . $FIXTURES/databases.sh; my 'SELECT * FROM depot.stock'
    check: test "$(mariadb --raw -Ne 'SELECT name FROM depot.stock' | cat)" = "$(cat name)"

  - name: undoes a single transaction that fails, in the server's strict mode
    task:
      mysql_query: {login_db: depot, single_transaction: true, query: [DELETE FROM stock, "INSERT INTO stock VALUES (REPEAT('x', 41))"]}
    fails: Data too long
    check: . $FIXTURES/databases.sh; my 'SELECT count(*) FROM depot.stock' | grep -x 1

  - name: makes a routine and a table, and settles with IF NOT EXISTS
    task:
      ansible.mariadb.mariadb_query:
        login_db: depot
        query: ["CREATE PROCEDURE IF NOT EXISTS two() BEGIN SELECT 1; SELECT 2; END", "CREATE TABLE IF NOT EXISTS more (a int, b int)",
                "ALTER TABLE more ADD IF NOT EXISTS c int, ADD INDEX IF NOT EXISTS i (a, b)"]
    predicts: false
    check: . $FIXTURES/databases.sh; my 'CALL depot.two(); SELECT c FROM depot.more' | grep -x 2
    differs: It is changed every time.

  - name: tells of the server
    task:
      mysql_info: {return_empty_dbs: true}
    changed: false
    result:
      - result.server_engine == 'MariaDB' and result.version.major >= 10
      - "result.databases.bare == {'size': 0, 'tables': 0} and result.databases.depot.tables == 2"
      - result.settings.port == 3306 and result.global_status.Uptime is number and result.engines.InnoDB.Support == 'DEFAULT'
      - result.users.localhost.clerk.max_user_connections == 3
      - (result.users_info | selectattr('name', 'eq', 'clerk') | first).priv == 'depot.*:SELECT'
      - result.master_status == {} and result.slave_status == {} and result.slave_hosts == {}

  - name: tells a user with few rights what it asks for
    task:
      mysql_info: {filter: "databases,users,!version", exclude_fields: [db_size], login_user: clerk, login_password: swordfish}
    changed: false
    result: ["result.databases.depot == {'tables': 2}", "result.users == {}", result.settings is undefined]
    differs: It fails where it may not read.
