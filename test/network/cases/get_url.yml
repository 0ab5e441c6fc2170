cases:
  - name: downloads, and then asks only for what is newer
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", mode: "0600"}
    expect: {file: {content: "hello\n", mode: "0600"}}
    result: [result.status_code == 200, result.msg == 'OK (6 bytes)', result.checksum_dest is none]

  - name: sets the mode where the server has nothing new
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", mode: "0600"}
    files: {file: mine}
    expect: {file: {content: mine, mode: "0600"}}
    result: [result.status_code == 304]
    differs: Ansible leaves the mode

  - name: replaces a file by force, with a backup
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", force: true, backup: true}
    files: {file: mine}
    expect: {file: "hello\n"}
    check: grep mine file.*~

  - name: asks nothing where the checksum fits
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/status/500", dest: "{{ dir }}/file", checksum: "sha256:5891B5B522D5DF086D0FF0B110FBD9D21BB4FC7163AF34D08286A2E846F6BE03"}
    changed: false
    files: {file: "hello\n"}
    expect: {file: "hello\n"}

  - name: takes the checksum from a list
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", checksum: "sha256:{{ lookup('env', 'HTTP') }}/sums"}
    files: {file: old}
    expect: {file: "hello\n"}

  - name: keeps the old file on a wrong checksum
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", checksum: "sha1:abcd"}
    files: {file: old}
    fails: did not match abcd
    expect: {file: old}

  - name: keeps the old file when the connection is cut
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/cut", dest: "{{ dir }}/file"}
    files: {file: old}
    fails: Request failed
    expect: {file: old}

  - name: keeps the server's name for a file inside the folder
    setup: mkdir folder
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/attachment", dest: "{{ dir }}/folder"}
    expect: {folder/named.txt: "hello\n", named.txt: null}

  - name: unpacks gzip after a redirect
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/redirect?to=/gzip", dest: "{{ dir }}/file"}
    expect: {file: "hello\n"}

  - name: fails on a status
    task:
      get_url: {url: "{{ lookup('env', 'HTTP') }}/status/404", dest: "{{ dir }}/file"}
    fails: Request failed
    result: ["result.response == 'HTTP Error 404: Not Found'"]
    expect: {file: null}

  - name: downloads by FTP
    task:
      get_url: {url: "{{ lookup('env', 'FTP') }}/hello", dest: "{{ dir }}/file"}
    expect: {file: "hello\n"}
