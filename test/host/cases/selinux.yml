cases:
  - name: edits the settings and the kernel's arguments
    files:
      config: "# SELINUX= can be...\nSELINUX=enforcing\nSELINUXTYPE=targeted\n"
      bin/grubby: "#!/bin/sh\nif [ \"$1\" = --info=ALL ]; then echo \"args=\\\"ro $(cat $0.args)\\\"\"; else echo \"$3\" >$0.args; fi\n"
      bin/setenforce: "#!/bin/sh\n"
    task:
      ansible.posix.selinux: {state: disabled, configfile: '{{ dir }}/config', update_kernel_param: true}
      environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}
    expect: {config: "# SELINUX= can be...\nSELINUX=disabled\nSELINUXTYPE=targeted\n", bin/grubby.args: "selinux=0\n"}
    differs: &bindings Ansible needs its SELinux bindings.
  - name: seboolean stores a value in a chroot
    files:
      bin/semanage: "#!/bin/sh\necho \"web_net  (off  ,  $(cat ${0%/*}/value))  Allow\"\n"
      bin/setsebool: "#!/bin/sh\n[ \"$1 $2 $3\" = '-P -N web_net' ] && echo \"$4\" >${0%/*}/value\n"
      bin/value: "off\n"
    task:
      ansible.posix.seboolean: {name: web_net, state: true, persistent: true, ignore_selinux_state: true}
      environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}
    expect: {bin/value: "on\n"}
    differs: *bindings
