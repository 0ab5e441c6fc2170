packages: [composer]
setup: . $FIXTURES/composer.sh; make_libraries
cases:
  - name: installs without what is for development
    setup: . $FIXTURES/composer.sh; project '^1'
    task: {composer: {working_dir: "{{ dir }}"}, environment: {COMPOSER_ALLOW_SUPERUSER: 1}}
    check: . $FIXTURES/composer.sh; has one-1.0.0
  - name: requires another version
    setup: . $FIXTURES/composer.sh; project '^1'; quietly install
    task: {composer: {command: require, arguments: "kt/one:^2", working_dir: "{{ dir }}"}}
    check: . $FIXTURES/composer.sh; has one-2.0.0 tool-1.0.0
    differs: Ansible fails as root.
  - name: a new class in the autoloader is a change
    setup: . $FIXTURES/composer.sh; project '^1'; quietly install --no-dev -o; echo '<?php namespace App; class Fresh {}' > src/Fresh.php
    task: {composer: {working_dir: "{{ dir }}"}, environment: {COMPOSER_ALLOW_SUPERUSER: 1}}
    predicts: false
    check: grep Fresh vendor/composer/autoload_classmap.php
    differs: Ansible says ok.
  - name: requires globally
    task: {composer: {command: require, arguments: kt/tool, global_command: true}, environment: {COMPOSER_ALLOW_SUPERUSER: 1}}
    observe: ls ~/.composer/vendor/kt || true
    check: . $FIXTURES/composer.sh; cd ~/.composer; has tool-1.0.0
  - name: runs a script
    setup: . $FIXTURES/composer.sh; project '^1'
    task: {composer: {command: run-script, arguments: mark, working_dir: "{{ dir }}"}, environment: {COMPOSER_ALLOW_SUPERUSER: 1}}
    predicts: false
    settles: false
    expect: {marked: ""}
  - name: fails on a version that there is not
    setup: . $FIXTURES/composer.sh; project '^3'
    task: {composer: {working_dir: "{{ dir }}"}, environment: {COMPOSER_ALLOW_SUPERUSER: 1}}
    fails: could not be resolved
