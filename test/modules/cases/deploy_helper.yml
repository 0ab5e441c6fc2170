slow: true
cases:
  - name: makes the folders, and gives the fact
    task: {deploy_helper: {path: '{{ dir }}/www/app', mode: '0750', shared_path: ''}}
    result:
      - deploy_helper.new_release is match('20\d{12}$')
      - deploy_helper.new_release_path == dir ~ '/www/app/releases/' ~ deploy_helper.new_release
      - deploy_helper.previous_release is none and deploy_helper.shared_path is none
    expect: {www/app: {mode: '0750'}, www/app/releases: {mode: '0750'}, www/app/shared: null}
  - name: a query names the previous release
    setup: mkdir -p releases/r1; ln -s releases/r1 current
    task: {deploy_helper: {path: '{{ dir }}', state: query, release: r2}}
    changed: false
    result: [deploy_helper.previous_release == 'r1', deploy_helper.new_release == 'r2']
  - name: finalizes, and removes unfinished and old releases
    setup: |
      mkdir releases; touch releases/notes; ln -s releases/b current
      for name in new c b a broken; do mkdir releases/$name; sleep 0.02; done
      touch releases/{new,broken}/DEPLOY_UNFINISHED
    task: {deploy_helper: {path: '{{ dir }}', state: finalize, release: new, keep_releases: 2}}
    check: |
      test "$(echo releases/* releases/new/*)" = 'releases/a releases/b releases/new releases/notes releases/new/*'
      test "$(readlink current)" = "$PWD/releases/new"
  - name: cleaning keeps the current release and the shared folder
    setup: for name in r1 shared r2 r3; do mkdir -p releases/$name; sleep 0.02; done; ln -s releases/r1 current
    task: {deploy_helper: {path: '{{ dir }}', state: clean, keep_releases: 1, shared_path: releases/shared}}
    check: test "$(ls releases | xargs)" = 'r1 r3 shared'
    differs: Ansible removes both.
  - name: does not leave a working release for a missing one
    setup: mkdir -p releases/r1; ln -s releases/r1 current
    task: {deploy_helper: {path: '{{ dir }}', state: finalize, release: r2}}
    fails: symlink target
  - name: does not replace a folder with the link
    setup: mkdir -p releases/r1 current
    task: {deploy_helper: {path: '{{ dir }}', state: finalize, release: r1}}
    fails: not a symbolic link
  - name: removes the project
    files: {app/releases/r1/index: x}
    task: {deploy_helper: {path: '{{ dir }}/app', state: absent}}
    expect: {app: null}
