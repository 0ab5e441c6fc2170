packages: [postgresql]
setup: |
  . $FIXTURES/databases.sh; systemctl start postgresql
  pg 'CREATE DATABASE depot'; pg 'CREATE ROLE keeper'
  pg 'CREATE TABLE stock (id serial, name text UNIQUE, tags text[])' depot
cases:
  - name: makes a schema whose name needs quoting
    task:
      postgresql_schema: {db: depot, name: 'o"dd', owner: keeper, comment: "it's ours"}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg '\dn+' depot | grep -x "o\"dd|keeper||it's ours"

  - name: makes an extension in an older version, in that schema
    task:
      postgresql_ext: {db: depot, name: hstore, version: "1.4", schema: 'o"dd', comment: ""}
      become: true
      become_user: postgres
    result: [result.prev_version == '', result.version == '1.4']
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg "SELECT extversion, extnamespace::regnamespace, obj_description(oid) FROM pg_extension" depot | grep -x '1.4|"o""dd"|'

  - name: updates it to the latest
    task:
      postgresql_ext: {db: depot, name: hstore, version: latest}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg 'SELECT extversion FROM pg_extension' depot
    check: . $FIXTURES/databases.sh; pg "SELECT default_version = installed_version FROM pg_available_extensions WHERE name = 'hstore'" depot | grep -x t

  - name: refuses to go back
    task:
      postgresql_ext: {db: depot, name: hstore, version: "1.4"}
      become: true
      become_user: postgres
    fails: no valid update path

  - name: makes an extension with those that it needs
    task:
      postgresql_ext: {db: depot, name: earthdistance, cascade: true}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg 'SELECT extname FROM pg_extension' depot | grep -x cube

  - name: keeps a schema that is not empty
    task:
      postgresql_schema: {db: depot, name: 'o"dd', state: absent}
      become: true
      become_user: postgres
    fails: other objects depend on it
    check: . $FIXTURES/databases.sh; pg 'SELECT extname FROM pg_extension' depot | grep -x hstore

  - name: drops an extension
    task:
      postgresql_ext: {db: depot, name: hstore, state: absent}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg "SELECT count(*) FROM pg_extension WHERE extname = 'hstore'" depot | grep -x 0

  - name: gives each column its type, in check mode too
    task:
      postgresql_query:
        db: depot
        query:
          - SHOW work_mem
          - >-
            SELECT 0; SELECT 1 a, 1.50 n, true b, NULL z, '' e, E'x\ny\n' t, '12' s, 9007199254740993 big, '{"a": [1]}'::jsonb j,
            '2020-01-02 03:04:05.5'::timestamp ts, '1 day 2 hours'::interval i, ARRAY['a, "b', NULL] list, $$;\echo$$ d; -- the end
      become: true
      become_user: postgres
    vars:
      wanted: {a: 1, "n": 1.5, b: true, z: null, e: "", t: "x\ny\n", s: "12", j: {a: [1]}, ts: "2020-01-02T03:04:05.500000",
               i: "1 day, 2:00:00", list: ['a, "b', null], d: ';\echo'}
    changed: false
    result:
      - "result.query_result == [wanted | combine({'big': 9007199254740992 + 1})]"
      - "result.query_all_results[0] == [{'work_mem': '4MB'}]"
      - result.rowcount == 2 and result.statusmessage == 'SELECT 1'

  - name: inserts its arguments as they are, once
    files: {name: "it's \\ :ERROR %s\n\\q"}
    task:
      postgresql_query:
        db: depot
        query: INSERT INTO stock (name, tags) VALUES (%(name)s, %(tags)s) ON CONFLICT DO NOTHING RETURNING id, '5%%' share
        named_args: {name: "{{ lookup('file', dir + '/name') }}", tags: [a b, "c,d"]}
      become: true
      become_user: postgres
    result: ["result.query_result == [{'id': 1, 'share': '5%'}]", result.statusmessage == 'INSERT 0 1']
    observe: . $FIXTURES/databases.sh; pg_state
    check: |
      . $FIXTURES/databases.sh
      test "$(pg 'SELECT name FROM stock' depot)" = "$(cat name)"; pg 'SELECT tags[2] FROM stock' depot | grep -x c,d
    differs: Its check mode uses up a number of the sequence, and its arrays of text have quotes in them.

  - name: undoes all if one query fails
    task:
      postgresql_query: {db: depot, query: [DELETE FROM stock, SELECT 1/0]}
      become: true
      become_user: postgres
    fails: division by zero
    check: . $FIXTURES/databases.sh; pg 'SELECT count(*) FROM stock' depot | grep -x 1

  - name: sees a change inside a SELECT
    task:
      postgresql_query: {db: depot, query: WITH gone AS (DELETE FROM stock RETURNING 1) SELECT * FROM gone}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg 'SELECT count(*) FROM stock' depot | grep -x 0
    differs: It says ok.

  - name: does not let a query commit in check mode
    task:
      postgresql_query: {db: depot, search_path: ['"o""dd"'], query: "SELECT 1; COMMIT; CREATE TABLE IF NOT EXISTS made ()"}
      become: true
      become_user: postgres
    settles: false
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg 'TABLE "o""dd".made' depot

  - name: runs without a transaction
    task:
      postgresql_query: {db: depot, query: VACUUM stock, autocommit: true}
      become: true
      become_user: postgres
    settles: false
    result: [result.statusmessage == 'VACUUM']
    check: . $FIXTURES/databases.sh; pg "SELECT reltuples FROM pg_class WHERE relname = 'stock'" depot | grep -x 0
    differs: It fails in check mode.

  - name: counts rows, and settles with IF NOT EXISTS
    task:
      postgresql_query:
        db: depot
        query:
          - CREATE TABLE IF NOT EXISTS bins (id int PRIMARY KEY)
          - INSERT INTO bins VALUES (1), (2), (3) ON CONFLICT DO NOTHING
          - SELECT * FROM bins WHERE false
      become: true
      become_user: postgres
    result: [result.rowcount == 3]
    check: . $FIXTURES/databases.sh; pg 'SELECT count(*) FROM bins' depot | grep -x 3
    differs: It is changed every time.

  - name: notices a write behind a SELECT, with autocommit too
    task:
      postgresql_query:
        db: depot
        autocommit: true
        query: ["WITH gone AS (DELETE FROM bins RETURNING id) SELECT count(*) FROM gone", "SELECT 1"]
      become: true
      become_user: postgres
    check: . $FIXTURES/databases.sh; pg 'SELECT count(*) FROM bins' depot | grep -x 0
    differs: It says ok.

  - name: drops a schema with what it holds
    task:
      postgresql_schema: {db: depot, name: 'o"dd', state: absent, cascade_drop: true}
      become: true
      become_user: postgres
    observe: . $FIXTURES/databases.sh; pg_state
    check: . $FIXTURES/databases.sh; pg "SELECT count(*) FROM pg_class WHERE relname = 'made'" depot | grep -x 0
