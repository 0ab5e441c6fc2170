cases:
  - name: reads any bytes
    setup: printf '\377\0' > f
    task:
      slurp: {src: "{{ dir }}/f"}
    changed: false
    result: [result.content == '/wA=']
  - name: fails on a directory
    task:
      slurp: {src: "{{ dir }}"}
    fails: source is a directory
