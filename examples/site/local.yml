# A whole repository for kedge, or for ansible-pull. It needs no root, and writes only under app_dir.
- name: A small service
  hosts: localhost
  connection: local
  gather_facts: false
  vars:
    app_dir: ~/kedge-example
    app_port: 8080

  tasks:
    - name: Make the service's folder
      ansible.builtin.file:
        path: "{{ app_dir }}"
        state: directory
        mode: "0755"

    - name: Write its settings
      ansible.builtin.template:
        src: app.conf.j2
        dest: "{{ app_dir }}/app.conf"
        mode: "0644"
      notify: Reload the service

    - name: Allow this host
      ansible.builtin.lineinfile:
        path: "{{ app_dir }}/allowed"
        line: 127.0.0.1
        create: true
        mode: "0644"

  handlers:
    - name: Reload the service
      ansible.builtin.file:
        path: "{{ app_dir }}/reloaded"
        state: touch
        mode: "0644"
