packages: [xfconf, libxfconf-0-3]
setup: |
  useradd -m desk
  mkdir -p /etc/xdg/xfce4/xfconf/xfce-perchannel-xml
  echo '<channel name="stock" version="1.0"><property name="size" type="int" value="4"/></channel>' \
    > /etc/xdg/xfce4/xfconf/xfce-perchannel-xml/stock.xml
  printf '#!/bin/sh\ncat /home/desk/.config/xfce4/xfconf/*/kt.xml 2> /dev/null | tr -s " \\n" " "' > /usr/local/bin/stored
  chmod +x /usr/local/bin/stored
cases:
  - name: stores text without a session
    task: {xfconf: {channel: kt, property: /a/<Super>t, value: "-x 'é'", value_type: string}, become: true, become_user: desk}
    result: [result.previous_value is none, result.value_type == 'string']
    observe: stored
    check: stored | grep -F 'type="string" value="-x &apos;é&apos;'
    differs: &session Ansible needs a session bus.
  - name: an array of several types settles, however it is spelled
    task:
      xfconf: {channel: kt, property: /list, value: [1.5, yes, "0x10", 7, 0.25], value_type: [double, bool, uint, uchar, float]}
      become: true
      become_user: desk
    result: [result.is_array]
    observe: stored
    check: stored | grep '"double" value="1.5.*"bool" value="true".*"uint" value="16".*"uchar" value="7".*value="0.25'
    differs: *session
  - name: mends a type
    setup: runuser -u desk -- dbus-run-session xfconf-query -c kt -p /n -n -t string -s 5 2>&1 | cat
    task: {xfconf: {channel: kt, property: /n, value: 5, value_type: int}, become: true, become_user: desk}
    observe: stored
    check: stored | grep -F 'name="n" type="int" value="5"'
    differs: *session
  - name: resets
    task: {xfconf: {channel: kt, property: /list, state: absent}, become: true, become_user: desk}
    result: ["result.previous_value[:3] == ['1.500000', 'true', '16']", result.value is none]
    observe: stored
    check: test -z "$(stored | grep uchar)"
    differs: *session
  - name: a reset that leaves the system's default changes nothing
    task: {xfconf: {channel: stock, property: /size, state: absent}, become: true, become_user: desk}
    changed: false
    predicts: true
    result: [result.value == '4']
    differs: *session
  - name: fails on a value that is not of its type
    task: {xfconf: {channel: kt, property: /n, value: many, value_type: int}, become: true, become_user: desk}
    fails: Unable to convert "many"
    observe: stored
    differs: *session
  - name: tells a running session
    setup: |
      install -d -o desk /run/user/$(id -u desk)
      systemd-run --quiet --uid=desk dbus-daemon --session --address=unix:path=/run/user/$(id -u desk)/bus
      until [ -e /run/user/$(id -u desk)/bus ]; do sleep 0.1; done
      runuser -u desk -- env DBUS_SESSION_BUS_ADDRESS=unix:path=/run/user/$(id -u desk)/bus xfconf-query -c kt -p /n
    task: {xfconf: {channel: kt, property: /n, value: 6, value_type: int, force_array: true}, become: true, become_user: desk}
    check: |
      runuser -u desk -- env DBUS_SESSION_BUS_ADDRESS=unix:path=/run/user/$(id -u desk)/bus xfconf-query -c kt -p /n |
        xargs | grep -x 'Value is an array with 1 items: 6'
    differs: *session
