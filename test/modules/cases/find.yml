cases:
  - name: finds by name, to a depth
    files: {d/a.log: "", d/.b.log: "", d/skip.log: "", d/e/c.log: "", d/e/f/deep.log: "", d/x.txt: ""}
    task:
      find: {paths: "{{ dir }}/d", patterns: "*.log", excludes: skip*, recurse: true, depth: 2}
    changed: false
    result: ["result.files | map(attribute='path') | map('basename') | sort == ['a.log', 'c.log']"]
  - name: finds by age, size and content
    files: {d/hit: "x\nkey=1\n", d/young: "key=1\n", d/other: "a key=1\n", d/small: key}
    setup: touch -t 202001010000 d/hit d/other d/small
    task:
      find: {paths: "{{ dir }}/d", age: 1w, size: "4", contains: key, get_checksum: true}
    changed: false
    result: [result.matched == 1, "result.files[0].path == dir ~ '/d/hit'", "result.files[0].checksum | length == 40"]
  - name: reports a path that is not a directory
    task:
      find: {paths: "{{ dir }}/none", file_type: any}
    changed: false
    result: [result.matched == 0, "dir ~ '/none' in result.skipped_paths"]
