cases:
  - name: sets arguments, in a rule that is continued
    files: {login: "# c\nauth\t[success=1  default=ignore] \\\n  pam_a.so x=1 [a b] # why\n@include common\n"}
    task:
      community.general.pamd:
        {name: login, path: '{{ dir }}', type: auth, control: '[success=1 default=ignore]', module_path: pam_a.so, state: args_present, module_arguments: x=2 y}
    result: [result.change_count == 1]
    expect: {login: "# c\nauth       [success=1 default=ignore] pam_a.so x=2 [a b] y # why\n@include common\n"}
    differs: &rewrites Ansible rewrites the file under a dated heading.
  - name: two rules after the same one settle
    files: {login: "auth required pam_a.so\n"}
    task:
      community.general.pamd:
        {name: login, path: '{{ dir }}', type: auth, control: required, module_path: pam_a.so, state: after, new_type: auth, new_control: optional, new_module_path: '{{ item }}'}
      loop: [pam_b.so, pam_c.so]
    expect: {login: "auth required pam_a.so\nauth       optional pam_c.so\nauth       optional pam_b.so\n"}
    differs: *rewrites
  - name: refuses a control that PAM would not understand
    files: {login: "auth required pam_a.so\n"}
    task: {community.general.pamd: {name: login, path: '{{ dir }}', type: auth, control: required, module_path: pam_a.so, new_control: requierd}}
    fails: is not valid
    expect: {login: "auth required pam_a.so\n"}
