# Jobs of cron and systemd, and what `kedge install --from-cron` makes of them. Each case is a system with the users
# root and deploy. `cron` is /etc/cron.d/pull, `script` is /usr/local/bin/pull, and `service` and `timer` are the
# enabled pull.timer. URL stands for the repository. `keys` are all the settings but `repo`.
- name: the plain line
  cron: "*/15 * * * * root ansible-pull -U URL -C stable -i hosts -s 120 site.yml >>/var/log/ansible-pull.log 2>&1"
  keys: {ref: stable, inventory: [hosts], playbook: [site.yml], sleep: 120s, converge: "*/15 * * * *"}
  notes: [not to /var/log/ansible-pull.log]
- name: a user's crontab, with variables and paths from their home
  files:
    /var/spool/cron/crontabs/deploy: |
      MAILTO=ops@example.com
      PATH = "/home/deploy/bin:/usr/bin"
      REPO='URL'
      #Ansible: pull
      @hourly	https_proxy=http://proxy:3128 ansible-pull -oU"$REPO" -d site --vault-password-file=~/.pw --key-file $HOME/k
      LATER=1
  user: deploy
  keys: {only_if_changed: true, checkout: /home/deploy/site, vault_password_file: [/home/deploy/.pw], private_key: /home/deploy/k}
  variables: {PATH: "/home/deploy/bin:/usr/bin:/bin", REPO: URL, https_proxy: "http://proxy:3128"}
  notes: [no mail goes to ops@example.com]
- name: wrappers within wrappers
  cron: >-
    7 3 * * 1-5 root /usr/bin/flock -n /run/p.lock nice -n19 ionice -c 3 timeout -k5 45m chronic
    env A='x y' bash -lc "cd /srv && exec ansible-pull -U URL -d co -e 'a=\"b c\"'" 2>&1 | logger -t ansible-pull
  keys: {checkout: /srv/co, extra_vars: ['a="b c"'], timeout: 45m, converge: "7 3 * * 1-5"}
  variables: {A: x y}
  notes: [flock is not needed, nice is left out, login shell]
- name: flock -c, a random sleep and a dated log
  cron: '0 * * * * root sleep $((RANDOM \% 300)); flock -w 5 /run/l -c ''ansible-pull -U URL -e n=5\%'' >> /var/log/p-$(date +\%F)'
  keys: {extra_vars: [n=5%], converge: "0 * * * *"}
- name: root's line that becomes a user
  cron: "@daily root X=1 su - deploy -c 'ansible-pull -U URL -d ~/co'"
  user: deploy
  keys: {checkout: /home/deploy/co, converge: "@daily"}
- name: runuser
  cron: "@daily root runuser -u deploy -- ansible-pull -U URL -d /co"
  user: deploy
  keys: {checkout: /co, converge: "@daily"}
- name: only at boot
  cron: "@reboot root ansible-pull -U URL"
  mode: boot
  keys: {}
- name: a quick job, a nightly one and one at boot make one agent
  cron: |
    */5 * * * * root ansible-pull -o -U URL
    30 2 * * * root ansible-pull -v -U URL
    @reboot root ansible-pull -U URL
  keys: {verbosity: 1, converge: "30 2 * * *"}
  jobs: 3
- name: for the timer, a period
  cron: "20 */6 * * * root ansible-pull -U URL"
  request: {mode: timer}
  mode: timer
  keys: {converge: 6h}
- name: /etc/environment reaches cron's jobs
  cron: "@daily root ansible-pull -oU URL"
  files: {/etc/environment: "PATH=\"/usr/bin:/bin\"\nexport no_proxy=a\n"}
  keys: {only_if_changed: true}
  variables: {no_proxy: a}
- name: a wrapper script with settings, functions and an array
  cron: "@hourly root /usr/local/bin/pull web"
  files: {/etc/default/pull: "BRANCH=stable\nexport ANSIBLE_FORKS=2\n"}
  script: |
    #!/usr/bin/env bash
    set -euo pipefail
    readonly REPO="URL"  # ansible-pull -U elsewhere
    log() { echo "$(date) $*" | tee -a /var/log/pull.log; }
    [ -r /etc/default/pull ] && . /etc/default/pull
    exec 9>/run/pull.lock
    flock -n 9 || { log busy; exit 0; }
    opts=(-U "$REPO" -C "${BRANCH:-main}"
      -i "${INVENTORY:-hosts}")
    if [[ -n "$1" ]]; then opts+=(--tags "$1"); else opts+=(-o); fi
    main() {
      cd "$(dirname "$0")" || exit 1
      ansible-galaxy install -r requirements.yml
      ansible-pull "${opts[@]}" \
        -d ../co "$@"
    }
    cat <<END
    ansible-pull -U nowhere; rm -rf /
    END
    for try in 1 2; do main site.yml && break; done
  keys: {ref: stable, inventory: [hosts], tags: [web], checkout: /usr/local/co, playbook: [site.yml], converge: "@hourly"}
  variables: {ANSIBLE_FORKS: "2"}
- name: a script that checks for another run, and passes through sudo twice
  cron: "*/30 * * * * root pull"
  script: |
    #!/bin/bash
    PRE="sudo systemd-inhibit --who='ansible-pull' --why='provisioning'"
    if pgrep -f ansible-pull; then exit 1; else
      if [ ! $1 == "" ]; then $PRE sudo -iH -u deploy ansible-pull -U URL --tags $1
      else $PRE sudo -iH -u deploy ansible-pull -o -U URL 2>&1; fi
    fi
  user: deploy
  keys: {only_if_changed: true}
- name: a script of cron.daily that is named ansible-pull, with a virtual environment
  files:
    /etc/crontab: "25 6 * * * root test -x /usr/sbin/anacron || { cd / && run-parts --report /etc/cron.daily; }\n"
    /etc/cron.daily/ansible-pull: "#!/bin/sh\n/opt/env/bin/ansible-pull --url URL\n"
    /opt/env/bin/ansible-pull: "#!/opt/env/bin/python3\n"
    /opt/env/lib/python3.11/site-packages/ansible/release.py: "__version__ = '2.16.3'\n"
  keys: {ansible_version: 2.16.3, converge: "25 6 * * *"}
- name: anacron
  files: {/etc/anacrontab: "2 10 pull ansible-pull -U URL -e a=5%\n"}
  keys: {extra_vars: [a=5%], converge: 2d}
- name: a timer, with a drop-in, a file of variables and specifiers
  timer: "[Timer]\nOnBootSec=2min\nOnCalendar=daily\nOnCalendar=\nOnCalendar=Mon..Fri *-*-* 9..17:0/20\nRandomizedDelaySec=5min"
  service: |
    [Service]
    Type=oneshot
    User=deploy
    Environment="A=b c" OPTS=-v
    EnvironmentFile=-/etc/default/pull
    TimeoutStartSec=20min
    ExecStart=/bin/false
  files:
    /etc/default/pull: "OPTS=\"-i hosts -vv\"\n"
    /etc/systemd/system/pull.service.d/a.conf: |
      [Service]
      ExecStart=
      ExecStart=-/usr/bin/ansible-pull $OPTS \
      # a comment
        -U URL -e "a='${A}' unit=%N rate=5%%" -d co
  user: deploy
  keys:
    {inventory: [hosts], verbosity: 2, extra_vars: ["a='b c' unit=pull rate=5%"], checkout: /co, timeout: 20min,
     sleep: 300s, converge: "*/20 9-17 * * 1,2,3,4,5"}
  variables: {A: b c, OPTS: -i hosts -vv}
- name: a timer with a period, whose service runs a shell
  timer: "[Timer]\nOnUnitInactiveSec=1h 30min"
  service: "[Service]\nExecStart=/bin/sh -c 'ansible-pull -U URL -l \"$$(whoami)\"'"
  keys: {limit: root, converge: 1h30m}

# What is not a job
- name: comments, files that cron passes over, and jobs that only name ansible-pull
  cron: |
    # 0 * * * * root ansible-pull -U URL
    @daily root find /var/log/ansible-pull -mtime +7 -delete
    @daily nobody-here ansible-pull -U URL
  files:
    /etc/cron.d/pull.bak: "@daily root ansible-pull -U URL\n"
    /etc/cron.hourly/plain-file: "ansible-pull -U URL\n"
    /etc/systemd/system/off.timer: "[Timer]\nOnCalendar=daily\n"
    /etc/systemd/system/off.service: "[Service]\nExecStart=ansible-pull -U URL\n"
  jobs: 0

# Refusals
- name: a script that leaves before the call
  cron: "@daily root pull"
  script: "#!/bin/sh\nexit 0\nansible-pull -U URL\n"
  refuses: Cannot tell for sure
- name: a bare %
  cron: "@daily root ansible-pull -U URL >> /var/log/p-$(date +%F)"
  refuses: "cron.d/pull:1: cron ends the command at its first %"
- name: a value from a program
  cron: '@daily root ansible-pull -U URL -C "$(cat /etc/branch)"'
  refuses: 'what "$(cat /etc/branch)" stands for'
- name: a variable that nothing sets
  cron: "@daily root ansible-pull -U URL $OPTS"
  refuses: what $OPTS stands for
- name: a variable that is set under a condition, even with --drop-extras
  cron: "@daily root pull"
  script: "#!/bin/sh\nB=main\nif ping -c1 lab; then B=lab; fi\nansible-pull -U URL -C $B\n"
  request: {dropsExtras: true}
  refuses: "/usr/local/bin/pull:4: only running the job would tell what $B"
- name: an exported secret from a program
  cron: "@daily root TOKEN=$(vault read x) ansible-pull -U URL"
  refuses: the value of TOKEN
- name: a pattern that matches files
  cron: "@daily root ansible-pull -U URL -i /etc/pass*"
  refuses: /etc/pass* stands for
- name: a program that kedge does not know, around the call
  cron: "@daily root docker run tools ansible-pull -U URL"
  refuses: "pull:1: docker run tools"
- name: a program that kedge does not know, around a script
  cron: "@daily root runitor -- /usr/local/bin/pull"
  script: "#!/bin/sh\nansible-pull -U URL\n"
  refuses: runitor
- name: a wrapper in Python
  cron: "@daily root pull"
  script: "#!/usr/bin/python3\nrun(['ansible-pull', '-U', 'URL'])\n"
  refuses: Cannot tell for sure
- name: a script that does not parse
  cron: "@daily root pull"
  script: "#!/bin/sh\nif true; then\nansible-pull -U URL\n"
  refuses: "'fi' is missing"
- name: a script with Windows line ends
  cron: "@daily root sh /usr/local/bin/pull"
  script: "ansible-pull -U URL\r\n"
  refuses: each CR
- name: a script that calls itself
  cron: "@daily root pull"
  script: "#!/bin/sh\npull; pull; ansible-pull -U URL\n"
  refuses: too
- name: a value that doubles without end
  cron: "@daily root pull"
  script: |
    #!/bin/bash
    a=(x x); f() { a=("${a[@]}" "${a[@]}" "${a[@]}"); b="$b$b${a[*]}"; }; g() { f; f; f; f; f; f; }
    b=x; g; g; g; g; g; g; ansible-pull -U URL -e "$b"
  refuses: what "$b" stands for
- name: a loop
  cron: "@reboot root while true; do ansible-pull -U URL; sleep 600; done"
  refuses: in a loop
- name: a password on standard input
  cron: "@daily root echo pw | ansible-pull -U URL --vault-password-file /dev/stdin"
  refuses: cannot be handed /dev/stdin
- name: a flag that kedge lacks
  cron: "@daily root ansible-pull -U URL --frobnicate"
  refuses: --frobnicate
- name: other commands, a switch and a stamp file
  cron: "@daily root [ -e /etc/hold ] || ansible-pull -U URL && curl -s https://ping.example.com; date > /run/stamp"
  refuses: "[ -e /etc/hold ]\n  /etc/cron.d/pull:1: curl -s https://ping.example.com\n  /etc/cron.d/pull:1: writing to /run/stamp"
- name: conditions that are no lock, but not a filter of the output
  cron: "@daily root grep -q on /etc/switch && ! pgrep backup && ansible-pull -U URL | grep -v ok | tee /run/last"
  refuses: "pull:1: grep -q on /etc/switch\n  /etc/cron.d/pull:1: pgrep backup\n  /etc/cron.d/pull:1: tee /run/last"
- name: other commands, with --drop-extras
  cron: "@daily root apt-get update && ansible-pull -oU URL"
  request: {dropsExtras: true}
  keys: {only_if_changed: true}
- name: what a unit says besides
  timer: "[Timer]\nOnCalendar=hourly"
  service: "[Unit]\nOnFailure=mail.service\n[Service]\nUMask=077\nExecStart=ansible-pull -U URL"
  refuses: "pull.service:2: OnFailure=mail.service\n  /etc/systemd/system/pull.service:4: UMask=077"
- name: a calendar with a time zone
  timer: "[Timer]\nOnCalendar=03:00 UTC"
  service: "[Service]\nExecStart=ansible-pull -U URL"
  refuses: "cannot be carried over: OnCalendar=03:00 UTC"
- name: two jobs that differ
  cron: "@daily root ansible-pull -U URL\n@daily deploy ansible-pull -U URL -t dotfiles -e db_password=hunter2"
  refuses: "differ in the user, extra_vars, tags"
  hides: hunter2
- name: one of two, by --job
  cron: "@daily root ansible-pull -U URL\n@weekly deploy ansible-pull -U URL"
  request: {places: ["/etc/cron.d/pull:2"]}
  user: deploy
  keys: {converge: "@weekly"}
- name: sudo in the crontab of a user who is not known to have it
  files: {/var/spool/cron/crontabs/deploy: "@daily sudo ansible-pull -U URL\n"}
  refuses: deploy asks to run this as root
- name: the same, with --run-as root, and without the variables that sudo drops
  files: {/var/spool/cron/crontabs/deploy: "LD_PRELOAD=/tmp/x.so\n@daily sudo ansible-pull -oU URL -d ~/co\n"}
  request: {runAs: root}
  keys: {only_if_changed: true, checkout: /home/deploy/co}
- name: --run-as for another user than the job's
  cron: "@daily deploy ansible-pull -U URL"
  request: {runAs: root}
  refuses: as deploy, not as root
