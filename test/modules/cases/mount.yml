cases:
  - name: changes an entry in place, and escapes blanks
    files: {fstab: "# table\n/a /mnt/x\\040y/ none bind # why\nUUID=1  /  ext4  defaults  0  1\n"}
    task: {ansible.posix.mount: {path: /mnt/x y, src: /b, fstype: none, opts: bind, boot: false, state: present, fstab: '{{ dir }}/fstab'}}
    expect: {fstab: "# table\n/b /mnt/x\\040y none bind,noauto 0 0 # why\nUUID=1  /  ext4  defaults  0  1\n"}
    differs: Not checked, but Ansible probably adds a second entry.
  - name: tells swap areas apart by their source
    files: {fstab: "/one none swap sw 0 0\n/two none swap sw 0 0\n"}
    task: {ansible.posix.mount: {path: none, src: /one, state: absent_from_fstab, fstab: '{{ dir }}/fstab'}}
    expect: {fstab: "/two none swap sw 0 0\n"}
