# A case has a `play` or `plays`, other `files`, and `runs`. It may have `hosts`, a `version`, and `stored` records.
# A run may replace the play or files, and has `vars` (`ready` is false) and more of its `request`.
#   killedIn   the task after whose first change nothing more is stored
#   undo       it is a rollback's: it owes what the steps of the run before notified, and runs only handlers
#   exit, ran, owed, missing   the exit code, what the handlers said, and the names that stay owed or are gone
parts:
  - &write {name: write, copy: {dest: conf, content: a}, notify: restart, register: conf}
  - &other {name: other, copy: {dest: other, content: a}, notify: restart, register: other}
  - &each {name: each, copy: {dest: "{{ item }}", content: a}, loop: "{{ names }}", notify: restart, register: each}
  - &check {assert: {that: ready}}
  - &flush {meta: flush_handlers}
  - &look {stat: {path: conf}, register: before}
  - &restart {name: restart, debug: {msg: restart}}
  - &fails {exit: 2, owed: [restart]}
  - &pays {vars: {ready: true}, ran: [restart]}
  - &quiet {vars: {ready: true}}
  - &role
    roles/app/tasks/main.yml:
      - set_fact: {unit: "{{ app | default('app') }}.service"}
      - {copy: {dest: "{{ app | default('conf') }}", content: a}, notify: restart}
    roles/app/handlers/main.yml: [{name: restart, debug: {msg: "{{ unit }}"}}]
  - &named-role
    roles/app/tasks/main.yml: [{copy: {dest: "{{ app }}", content: a}, notify: restart}]
    roles/app/handlers/main.yml: [{name: restart, debug: {msg: "{{ app }}"}}]

cases:
  - name: never past a failing task, and once when it works
    play: {tasks: [*write, *check], handlers: [*restart]}
    runs: [*fails, *fails, *pays, *quiet]

  - name: not at a flush before its own task, though another task notifies it there
    play: {pre_tasks: [{<<: *other, when: false}], tasks: [*write, *check], handlers: [*restart]}
    runs: [*fails, *fails, *pays]

  - name: at the flush after its task, before a task that needs it
    play: {tasks: [*write, *check, *flush, fail: {}], handlers: [*restart]}
    runs: [*fails, {<<: *pays, exit: 2}]

  - name: at that flush also where its task is now skipped
    play: {tasks: [*look, {<<: *write, when: not before.stat.exists}, *check, *flush, fail: {}], handlers: [*restart]}
    runs: [*fails, {<<: *pays, exit: 2}]

  - name: at the flush of its own turn of an include
    files:
      one.yml:
        - {copy: {dest: "{{ item }}", content: a}, notify: restart}
        - {assert: {that: "ready or item == 'a'"}}
        - *flush
    play: {tasks: [{include_tasks: one.yml, loop: [a, b]}], handlers: [*restart]}
    runs: [{<<: *fails, ran: [restart]}, *fails, *pays]

  - name: where its task is renamed, after the last task that notifies it
    play: {tasks: [*write, *check], handlers: [*restart]}
    runs:
      - *fails
      - {<<: *pays, exit: 2, play: {tasks: [{<<: *write, name: renamed}, *flush, fail: {}], handlers: [*restart]}}

  - name: where its task is gone, at the end of the play
    play: {tasks: [*write, *check], handlers: [*restart]}
    runs: [*fails, {<<: *fails, play: {tasks: [*flush], post_tasks: [*check], handlers: [*restart]}}, *pays]

  - name: after a kill between the change and the end of its task
    play: {tasks: [*write, *check], handlers: [{<<: *restart, when: conf is changed}]}
    runs: [{killedIn: write, exit: 99, owed: [restart]}, *pays, *quiet]

  - name: force_handlers pays past a failure
    play: {force_handlers: true, tasks: [*write, *check], handlers: [*restart]}
    runs: [{killedIn: write, exit: 99, owed: [restart]}, {exit: 2, ran: [restart]}]

  - name: a check run pays nothing
    play: {tasks: [*write, *check], handlers: [*restart]}
    runs: [*fails, {<<: *quiet, request: {check: true}, owed: [restart]}, *pays]

  - name: tags that leave out its task pay nothing, and those that take it in do
    play: {tasks: [{<<: *write, tags: [app]}, *check], handlers: [*restart]}
    runs: [*fails, {request: {tags: [else]}, owed: [restart]}, {request: {tags: [app]}, ran: [restart]}]

  - name: a handler that fails and is rescued stays owed
    play:
      tasks: [{block: [*write, *flush], rescue: [debug: {}]}]
      handlers: [{<<: *restart, failed_when: not ready}]
    runs: [{owed: [restart]}, {owed: [restart]}, *pays, *quiet]

  - name: a loop that changed something before it failed and was rescued
    play:
      tasks: [{block: [{<<: *each, failed_when: "item == 'b' and not ready"}], rescue: [debug: {}]}]
      handlers: [*restart]
      vars: {names: [a, b]}
    runs: [{owed: [restart]}, {owed: [restart]}, *pays, *quiet]

  - name: a change that changed_when denies is not owed
    play: {tasks: [{<<: *write, changed_when: false}, *check], handlers: [{<<: *restart, when: conf is changed}]}
    runs: [{exit: 2}, *quiet]

  - name: an end of the play that has a condition drops nothing
    play: {tasks: [*write, {meta: end_host, when: not ready}], handlers: [*restart]}
    runs: [{owed: [restart]}, {owed: [restart]}, *pays]

  - name: a play that always ends before its flush owes nothing
    play: {tasks: [*write, meta: end_play], handlers: [*restart]}
    runs: [{}, {}]

  - name: of a topic's listeners, only those that have not succeeded
    play:
      tasks: [*write]
      handlers:
        - {listen: restart, debug: {msg: first}}
        - {listen: restart, debug: {msg: second}, failed_when: not ready}
        - {listen: restart, debug: {msg: third}}
    runs: [{<<: *fails, ran: [first]}, *fails, {<<: *quiet, ran: [second, third]}]

  - name: a handler that a handler notified, at the same flush
    play:
      tasks: [*write, *flush, fail: {}]
      handlers:
        - {<<: *restart, changed_when: true, notify: reload}
        - {name: reload, debug: {msg: reload}, failed_when: not ready}
    runs: [{exit: 2, ran: [restart], owed: [reload]}, {<<: *quiet, exit: 2, ran: [reload]}]

  - name: what only a later handler notifies at the last flush is not owed
    play:
      post_tasks: [*write]
      handlers: [{name: early, debug: {msg: early}}, {<<: *restart, changed_when: true, notify: early}]
    runs: [{ran: [restart]}, {}]

  - name: a handler that the next commit adds
    play: {tasks: [*write]}
    runs: [{exit: 1, owed: [restart]}, {play: {tasks: [*write], handlers: [*restart]}, ran: [restart]}]

  - name: a listener that is renamed is found by its topic, and one that is gone is missing
    play: {tasks: [{<<: *write, notify: [topic, restart]}, *check], handlers: [*restart, {name: a, listen: topic, debug: {}}]}
    runs:
      - {exit: 2, owed: [topic, restart]}
      - {play: {handlers: [{name: b, listen: topic, debug: {msg: b}}]}, ran: [b], owed: [restart], missing: [restart]}

  - name: a play that no longer matches the host still defines its handler
    plays: [{tasks: [debug: {}]}, {hosts: localhost, tasks: [*write, *check], handlers: [*restart]}]
    runs:
      - *fails
      - {plays: [{tasks: [debug: {}]}, {hosts: mistyped, tasks: [*write], handlers: [*restart]}], owed: [restart]}
      - {plays: [{hosts: mistyped, tasks: [*write], handlers: [*restart]}], owed: [restart]}
      - {plays: [{name: renamed, tasks: [*write], handlers: [*restart]}], ran: [restart]}

  - name: each host of a serial play pays its own
    hosts: one,two
    play:
      serial: 1
      tasks:
        - {copy: {dest: "{{ inventory_hostname }}", content: a}, notify: restart}
        - {assert: {that: "ready or inventory_hostname == 'one'"}}
      handlers: [{name: restart, debug: {msg: "{{ inventory_hostname }}"}}]
    runs: [{<<: *fails, ran: [one]}, {<<: *quiet, request: {limit: one}, owed: [restart]}, {<<: *quiet, ran: [two]}]

  - name: in its own play among several of one name, also when another is put before it
    files: *named-role
    plays: [&one {roles: [app], vars: {app: one}}, &two {roles: [app], vars: {app: two}, tasks: [*check]}]
    runs:
      - {<<: *fails, ran: [one]}
      - {<<: *quiet, plays: [{roles: [app], vars: {app: new}}, *one, *two], ran: [new, two]}

  - name: in its own play when that play's variables are edited
    files: *named-role
    plays: [*one, *two]
    runs: [{<<: *fails, ran: [one]}, {<<: *quiet, plays: [*one, {<<: *two, vars: {app: two, more: 1}}], ran: [two]}]

  - name: a record with only a name is paid in every play that it may be from
    files: *named-role
    plays: [*one, *two, {tasks: [debug: {}]}]
    stored: [{host: localhost, play: all, name: restart}]
    runs: [{<<: *fails, ran: [one]}, *fails, {<<: *quiet, ran: [two]}, *quiet]

  - name: a record with only a name counts the results of its tasks as changed
    files: {conf: a}
    play:
      tasks: [{<<: *write, copy: {dest: conf, content: "a\n"}}, {<<: *other, when: false}, *check]
      handlers: [{<<: *restart, when: conf is changed}]
    stored: [{host: renamed, play: all, name: restart}]
    runs: [*fails, *pays, *quiet]

  - name: with the result that it asks for, and not another's
    play:
      tasks: [*write, {<<: *other, when: false}, *check]
      handlers:
        - {listen: restart, debug: {msg: conf}, when: conf.changed}
        - {listen: restart, debug: {msg: other}, when: other is changed}
        - {listen: restart, debug: {msg: indirect}, when: is_due, vars: {is_due: "{{ conf is changed }}"}}
    runs: [*fails, *fails, {<<: *quiet, ran: [conf, indirect]}]

  - name: with a later task's result, and a flag that a task set
    play:
      tasks: [*write, {<<: *other, notify: []}, {set_fact: {flag: true}, when: other is changed}, *check]
      handlers: [{<<: *restart, when: [other is changed, flag | default(false)]}]
    runs: [*fails, *pays]

  - name: with what a task found before the change
    files: *role
    play: {tasks: [*look, {import_role: {name: app}, when: not before.stat.exists}, *check], vars: {unit: app.service}}
    runs: [*fails, {<<: *quiet, ran: [app.service]}]

  - name: with what a later check finds now
    play:
      tasks: [*write, {debug: {msg: "{{ ready }}"}, register: verdict}, {fail: {}, when: stop | default(false)}]
      handlers: [{<<: *restart, when: verdict.msg}]
    runs: [{<<: *fails, vars: {stop: true}}, *pays]

  - name: with the items that changed, in whichever run
    play:
      tasks: [*each, *check]
      handlers: [{name: restart, debug: {msg: "{{ item.item }}"}, loop: "{{ each.results }}", when: item is changed}]
    runs:
      - {vars: {ready: true, names: [a]}, ran: [a]}
      - {<<: *fails, vars: {names: [a, b]}}
      - {vars: {names: [a, b, c]}, killedIn: each, exit: 99, owed: [restart]}
      - {vars: {ready: true, names: [d, c, b, a]}, ran: [d, c, b]}

  - name: with results that a file which the handler includes asks for
    files: {restart.yml: [{<<: *restart, when: conf is changed}]}
    play: {tasks: [*write, *check], handlers: [{name: restart, include_tasks: restart.yml}]}
    runs: [*fails, *pays]

  - name: no secret is stored, from a name, an item or a result
    play:
      tasks:
        - <<: *each
          copy: {dest: "{{ item.name }}", content: a}
          loop: [{name: a, key: "{{ secret }}"}]
          notify: "restart {{ secret }}"
        - *check
      handlers:
        - name: "restart {{ secret }}"
          debug: {msg: "{{ item.item.key | length }}"}
          loop: "{{ each.results }}"
          when: item is changed and item.item.key
    runs: [{exit: 2, owed: ["restart ********"]}, {<<: *quiet, ran: ["11"]}]

  - name: a role whose include is skipped, with the variables that it sets and before the task that needs it
    files: *role
    play:
      tasks:
        - *look
        - {include_role: {name: app}, when: not before.stat.exists}
        - *check
        - *flush
        - {assert: {that: unit is not defined}}
      handlers: [{name: other, debug: {}}]
    runs: [*fails, *fails, {<<: *quiet, ran: [app.service]}, *quiet]

  - name: a role behind two includes, for an item that the loop no longer has
    files: {<<: *role, apps.yml: [{include_role: {name: app}}]}
    play:
      tasks: [{include_tasks: apps.yml, loop: "{{ names }}", loop_control: {loop_var: app}}, *check]
      handlers: [{name: restart, debug: {msg: "the play's"}}]
    runs: [{<<: *fails, vars: {names: [web]}}, {vars: {ready: true, names: []}, ran: [web.service]}]

  - name: a role whose include is skipped by its block, and whose handler fails at first
    files: {<<: *role, roles/app/handlers/main.yml: [{<<: *restart, failed_when: not ready}]}
    play: {tasks: [*look, {block: [include_role: {name: app}], when: not before.stat.exists}]}
    runs: [*fails, *fails, *pays, *quiet]

  - name: a record with only a name, for a role whose include is skipped
    files: *role
    play: {tasks: [{include_role: {name: app}, when: false}]}
    stored: [{host: localhost, play: all, name: restart}]
    runs: [{ran: [app.service]}]

  - name: a role that the play no longer has is missing
    files: *role
    play: {tasks: [include_role: {name: app}, *check]}
    runs: [*fails, {play: {tasks: [include_role: {name: absent}]}, exit: 2, owed: [restart]}, {play: {}, owed: [restart], missing: [restart]}]

  - name: the handler that takes another's place is owed in its place
    version: "2.20"
    files: {roles/app/tasks/main.yml: [], roles/app/handlers/main.yml: [{<<: *restart, failed_when: not ready}]}
    play: {tasks: [*write, include_role: {name: app}], handlers: [{name: restart, debug: {msg: "the play's"}}]}
    runs: [*fails, *pays, *quiet]

  - name: a rollback runs the handlers for the results of all its steps
    play:
      tasks: [*write, *other, *each, {<<: *write, name: calm, register: calm}]
      vars: {names: [a, b]}
      handlers:
        - {listen: restart, debug: {msg: both}, when: conf is changed and other is changed}
        - {listen: restart, debug: {msg: calm}, when: calm is changed}
        - {listen: restart, debug: {msg: "{{ item.item }}"}, loop: "{{ each.results }}", when: item is changed}
    runs: [{ran: [both, a, b]}, {undo: true, ran: [both, a, b]}, {}]

  - name: a rollback to a commit that registers under another name, and sets a flag
    play: {tasks: [*write], handlers: [*restart]}
    runs:
      - {ran: [restart]}
      - undo: true
        play:
          tasks: [{<<: *write, register: was}, {set_fact: {flag: true}, when: was is changed}]
          handlers: [{<<: *restart, when: flag | default(false)}]
        ran: [restart]

  - name: a skipped role's handler gets the answers of its checks, and the role's groups are not made
    files:
      roles/app/tasks/main.yml:
        - *write
        - {debug: {msg: loud}, register: loud, changed_when: true}
        - *check
        - {debug: {msg: quiet}, register: quiet, changed_when: false}
        - group_by: {key: made}
      roles/app/handlers/main.yml: [{<<: *restart, when: "loud.msg == 'loud' and quiet.msg == 'quiet'"}]
    plays:
      - {tasks: [*look, {include_role: {name: app}, when: not before.stat.exists}]}
      - {hosts: made, tasks: [fail: {}]}
    runs: [*fails, *pays]

  - name: a later check that now fails keeps the handler from running
    play:
      tasks: [*write, {debug: {msg: "{{ verdict }}"}, register: checked, changed_when: true}, *check]
      handlers: [{<<: *restart, when: "checked.msg == 'good'"}]
    runs: [{<<: *fails, vars: {verdict: good}}, {vars: {ready: true, verdict: bad}}]

  - name: an old debt joins the same handler's new one, with its results
    play:
      tasks: [{<<: *other, when: ready}, *write, *check]
      handlers: [{<<: *restart, when: conf is changed}]
    runs: [*fails, *pays, *quiet]

  - name: a kill in a handler leaves it owed
    play: {tasks: [*write], handlers: [{name: first, listen: restart, copy: {dest: done, content: a}}, *restart]}
    runs: [{killedIn: first, exit: 99, owed: [restart]}, {ran: [restart]}]

  - name: of two uses of a role, the one that changed
    files: {<<: *named-role, roles/app/handlers/main.yml: [{listen: restart, debug: {msg: "{{ app }}"}}]}
    play:
      tasks:
        - {include_role: {name: app}, vars: {app: one}, when: not ready}
        - *check
        - {include_role: {name: app}, vars: {app: two}, when: false}
    runs: [*fails, {<<: *quiet, ran: [one]}]
