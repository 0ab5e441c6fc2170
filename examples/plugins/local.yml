- hosts: localhost
  gather_facts: false
  vars:
    folder: /tmp
    greeting: "{{ lookup('first_line', 'greeting.txt') }}"
  tasks:
    - name: A message, named after itself
      motd:
        text: "{{ greeting }}"
        path: "{{ folder }}/{{ greeting | slug }}"
        mode: "0644"
