cases:
  - name: writes a new file
    task:
      yum_repository:
        {name: a, description: A repo, baseurl: ["http://a", "http://b"], gpgcheck: true, exclude: [x, z], reposdir: "{{ dir }}"}
    expect: {a.repo: "[a]\nbaseurl = http://a\n\thttp://b\nexclude = x z\ngpgcheck = 1\nname = A repo\n\n"}

  - name: leaves a section that says the same
    task:
      yum_repository: {name: a, description: A, baseurl: "http://a", reposdir: "{{ dir }}"}
    changed: false
    files: {a.repo: "[a]\nname=A\n# why\nbaseurl=http://a\n"}
    expect: {a.repo: "[a]\nname=A\n# why\nbaseurl=http://a\n"}

  - name: rewrites its own section alone, and hides a password
    task:
      yum_repository: {name: a, description: A, metalink: m, password: pw, reposdir: "{{ dir }}"}
    files: {a.repo: "[a]\nname=Old\n\n# theirs\n[b]\nname=B\n"}
    expect: {a.repo: "[a]\nmetalink = m\nname = A\npassword = pw\n\n# theirs\n[b]\nname=B\n"}
    result: ["'password' not in result.diff | default('') | string"]
    differs: Ansible drops comments

  - name: deletes the file with its last repository
    task:
      yum_repository: {name: a, state: absent, reposdir: "{{ dir }}"}
    files: {a.repo: "[a]\nname=A\n"}
    expect: {a.repo: null}

  - name: removes a repeated section, which would override its own
    files: {a.repo: "[a]\nname=A\nbaseurl=http://a\n[b]\nname=B\n[a]\nenabled=0\n"}
    task:
      yum_repository: {name: a, description: A, baseurl: "http://a", reposdir: "{{ dir }}"}
    expect: {a.repo: "[a]\nname=A\nbaseurl=http://a\n[b]\nname=B\n"}
    differs: Not checked, but Ansible probably fails to read the file.
