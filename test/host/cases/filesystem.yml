# On image files only. A throwaway host has no loop devices, so a stand-in says what is mounted.
packages: [e2fsprogs, xfsprogs, btrfs-progs, dosfstools, f2fs-tools, fdisk]
setup: |
  mkdir /srv/images /srv/mounted; cd /srv/images
  truncate -s 16M ext swap vfat disk twice; truncate -s 320M xfs btrfs f2fs
  echo ,, | sfdisk -q disk
  printf '#!/bin/sh\n[ $4 = --source ] && echo /mnt/a b\n' >/srv/mounted/findmnt
  printf '#!/bin/sh\necho "$@" >/srv/mounted/asked\n' >/srv/mounted/xfs_growfs
  chmod +x /srv/mounted/*
cases:
  - name: makes one, with options and a UUID
    task:
      filesystem: {dev: /srv/images/ext, fstype: ext4, opts: -L 'my data', uuid: 0A111111-1111-1111-1111-111111111111}
    observe: &images cksum /srv/images/{ext,swap,disk,twice}
    check: |
      test "$(blkid -p -o value -s LABEL -s UUID -s TYPE /srv/images/ext | xargs)" = \
        'my data 0a111111-1111-1111-1111-111111111111 ext4'
    differs: &uuid Ansible sets the UUID at every run.
  - name: makes the other kinds
    task:
      filesystem: {dev: '/srv/images/{{ item }}', fstype: '{{ item }}'}
      loop: [swap, vfat, xfs, btrfs, f2fs]
    check: for kind in swap vfat xfs btrfs f2fs; do test "$(blkid -p -o value -s TYPE /srv/images/$kind)" = $kind; done
  - name: does not format over another kind
    task: {filesystem: {dev: /srv/images/swap, fstype: ext4}}
    observe: *images
    fails: already used as swap
  - name: nor over a partition table
    task: {filesystem: {dev: /srv/images/disk, fstype: ext4}}
    observe: *images
    fails: dos partition table
    differs: &formats Ansible formats it.
  - name: nor over two signatures
    setup: |
      cd /srv/images; mkfs.ext4 -q twice
      dd if=btrfs of=twice bs=4096 skip=16 seek=16 count=1 conv=notrunc
    task: {filesystem: {dev: /srv/images/twice, fstype: vfat}}
    observe: *images
    fails: more than one file system
    differs: *formats
  - name: with force, leaves neither of them
    task: {filesystem: {dev: /srv/images/twice, fstype: vfat, force: true}}
    settles: false
    check: test "$(wipefs -i -O TYPE /srv/images/twice | sort -u)" = vfat
    differs: Ansible leaves the mark of btrfs.
  - name: does not format what it cannot read
    setup: chmod 622 /srv/images/swap
    task: {filesystem: {dev: /srv/images/swap, fstype: ext4}, become: true, become_user: daemon}
    observe: *images
    fails: Cannot read
  - name: nor, even with force, over what is mounted
    task:
      filesystem: {dev: /srv/images/swap, fstype: ext4, force: true}
      environment: {PATH: '/srv/mounted:/usr/sbin:/usr/bin'}
    observe: *images
    fails: is mounted on /mnt/a b
    differs: *formats
  - name: with force and resizefs, replaces another kind once
    task: {filesystem: {dev: /srv/images/swap, fstype: ext2, force: true, resizefs: true}}
    check: test "$(blkid -p -o value -s TYPE /srv/images/swap)" = ext2
  - name: grows, and settles though a little room is left over
    setup: truncate -s +$((16 * 1024 + 20))K /srv/images/{ext,f2fs}
    task:
      filesystem: {dev: '/srv/images/{{ item[0] }}', fstype: '{{ item[1] }}', resizefs: true}
      loop: [[ext, ext4], [f2fs, f2fs], [btrfs, btrfs], [xfs, xfs]]
    observe: *images
    check: |
      dumpe2fs -h /srv/images/ext | grep -E '^Block count: +3276[89]$'
      dump.f2fs /srv/images/f2fs | grep -F '(336 MB)'
    differs: Ansible never settles.
  - name: xfs grows only while it is mounted
    setup: truncate -s 400M /srv/images/xfs
    task: {filesystem: {dev: /srv/images/xfs, fstype: xfs, resizefs: true}}
    fails: needs to be mounted
  - name: growing that has no effect is no change
    task: {filesystem: {dev: /srv/images/xfs, fstype: xfs, resizefs: true}, environment: {PATH: '/srv/mounted:/usr/sbin:/usr/bin'}}
    changed: false
    predicts: true
    expect: {/srv/mounted/asked: "/mnt/a b\n"}
    differs: Ansible says changed.
  - name: changes a UUID
    task:
      filesystem: {dev: '/srv/images/{{ item[0] }}', fstype: '{{ item[1] }}', uuid: 22222222-2222-2222-2222-222222222222}
      loop: [[ext, ext4], [xfs, xfs]]
    check: test "$(blkid -p -o value -s UUID /srv/images/{ext,xfs} | grep -c ^2222)" = 2
    differs: *uuid
  - name: wipes a file system, but no partition table
    task:
      filesystem: {dev: '/srv/images/{{ item }}', state: absent}
      loop: [ext, disk, missing]
    check: test -z "$(wipefs /srv/images/ext)" && wipefs /srv/images/disk | grep dos
