cases:
  - name: reads a port's greeting
    task:
      wait_for: {port: "{{ lookup('env', 'FTP') | urlsplit('port') }}", search_regex: "^220 (?P<word>\\w+)", timeout: 9}
    changed: false
    result:
      - result.match_groupdict == dict(word='ready')

  - name: fails on a port that stays open
    task:
      wait_for: {port: "{{ lookup('env', 'FTP') | urlsplit('port') }}", state: stopped, timeout: 0}
    fails: Timeout when waiting for 127.0.0.1:\d+ to stop

  - name: sees a connection that is not drained
    task:
      wait_for: {port: "{{ lookup('env', 'FTP') | urlsplit('port') }}", state: drained, timeout: 0, msg: busy}
    fails: ^busy$

  - name: overlooks an excluded peer
    task:
      wait_for: {port: "{{ lookup('env', 'FTP') | urlsplit('port') }}", state: drained, exclude_hosts: [127.0.0.1], timeout: 9}
    changed: false

  - name: finds a line in a file
    task:
      wait_for: {path: "{{ dir }}/log", search_regex: ^re(ad)y$, timeout: 9}
    changed: false
    files: {log: "starting\nready\n"}
    result:
      - result.match_groups == ['ad']

  - name: finds its own host at once
    task:
      wait_for_connection: {timeout: 5}
    changed: false
    result:
      - result.elapsed == 0
