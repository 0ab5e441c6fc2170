# What the .deb and the .rpm do on the host. Neither owns the settings, so no upgrade asks about them.
units='kedge.timer kedge.service kedge-once.service kedge-pull.service'

tell_systemd() {
  [ ! -d /run/systemd/system ] || systemctl "$@" || true
}

after_install() {
  if [ ! -e /etc/kedge/kedge.yml ] && [ ! -L /etc/kedge/kedge.yml ]; then
    (umask 077; mkdir -p /etc/kedge; cp /usr/share/kedge/kedge.yml /etc/kedge/kedge.yml)
  fi
  tell_systemd daemon-reload
}

# This must wait for the restart: that is how the agent sees that its own run is the cause, and lets the run go on.
after_upgrade() {
  if command -v policy-rc.d >/dev/null; then
    policy-rc.d kedge.service restart || [ $? = 104 ] || return 0
  fi
  tell_systemd try-restart kedge.service
}

before_removal() {
  if command -v systemctl >/dev/null; then systemctl --quiet disable $units || true; fi
  tell_systemd stop kedge.timer kedge.service
  # A pull may be what is removing the package, and would wait for itself.
  tell_systemd --no-block stop kedge-once.service kedge-pull.service
}

after_removal() {
  rm -rf /var/cache/kedge
  tell_systemd daemon-reload
}

# Keys and passwords in /etc/kedge are not the package's to delete.
purge() {
  rm -rf /var/lib/kedge /var/cache/kedge /etc/kedge/kedge.yml /etc/kedge/kedge.yml.old /etc/kedge/.kedge.yml.last-good
  rm -f /etc/kedge/replaced-jobs.json
  rmdir /etc/kedge 2>/dev/null || true
  for unit in $units; do
    if grep -qs '^# Written by .kedge install' "/etc/systemd/system/$unit"; then rm "/etc/systemd/system/$unit"; fi
  done
}
