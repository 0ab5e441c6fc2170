packages: [python3-venv, python3-pip]
setup: . $FIXTURES/pip.sh; wheel kt_one 1.0; wheel kt_one 2.0; wheel kt_two 1.0
cases:
  - name: makes an environment, and installs a range of versions
    task:
      pip:
        {name: "KT.One>0.5,<2", virtualenv_command: python3 -m venv, virtualenv: /srv/venv, extra_args: --no-index --find-links /srv/wheels}
    observe: ls /srv/venv/lib/*/site-packages || true
    check: . $FIXTURES/pip.sh; has kt_one-1.0

  - name: starts no pip for what is installed
    task:
      pip: {name: [kt-one==1.*, kt_one~=1.0], virtualenv: /srv/venv, extra_args: --unknown-flag}
    changed: false
    observe: ls /srv/venv/lib/*/site-packages || true
    check: . $FIXTURES/pip.sh; has kt_one-1.0

  - name: upgrades
    task:
      pip: {name: kt-one, state: latest, virtualenv: /srv/venv, extra_args: --no-index --find-links /srv/wheels}
    observe: ls /srv/venv/lib/*/site-packages || true
    check: . $FIXTURES/pip.sh; has kt_one-2.0

  - name: installs a requirements file under a umask
    setup: . $FIXTURES/pip.sh; echo kt-two > wanted.txt
    task:
      pip:
        {requirements: wanted.txt, chdir: "{{ dir }}", umask: "0027", virtualenv: /srv/venv, extra_args: --no-index --find-links /srv/wheels}
    observe: ls /srv/venv/lib/*/site-packages || true
    check: |
      . $FIXTURES/pip.sh
      has kt_one-2.0 kt_two-1.0; stat -c %a /srv/venv/lib/*/*/kt_two.py | grep -x 640

  - name: removes
    task:
      pip: {name: [kt-one, unknown], state: absent, executable: /srv/venv/bin/pip}
    observe: ls /srv/venv/lib/*/site-packages || true
    check: . $FIXTURES/pip.sh; has kt_two-1.0

  - name: refuses a Python that the system manages
    task:
      pip: {name: kt-two, extra_args: --no-index --find-links /srv/wheels}
    fails: externally-managed-environment.*break_system_packages
    check: '! python3 -c "import kt_two"'
    differs: The message is kedge's own.

  - name: installs there when told to
    task:
      pip: {name: kt-two, break_system_packages: true, extra_args: --no-index --find-links /srv/wheels}
    check: python3 -c 'import kt_two'
    differs: &newer The option is newer than 2.14.

  - name: removes from there
    task:
      pip: {name: kt-two, state: absent, break_system_packages: true}
    check: '! python3 -c "import kt_two"'
    differs: *newer
