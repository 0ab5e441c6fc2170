cases:
  - name: describes a file
    files: {f: "a\n"}
    task:
      stat: {path: "{{ dir }}/f", checksum_algorithm: md5}
    changed: false
    result:
      - result.stat.isreg and result.stat.mode == '0644' and result.stat.rusr and not result.stat.xusr
      - result.stat.checksum == '60b725f10c9c85c70d97880dfe8191b3'
      - result.stat.mtime is float and result.stat.mimetype in ['text/plain', 'unknown']
  - name: describes a broken link
    setup: ln -s nowhere l
    task:
      stat: {path: "{{ dir }}/l"}
    changed: false
    result: [result.stat.islnk, result.stat.lnk_target == 'nowhere', result.stat.lnk_source == dir ~ '/nowhere']
  - name: finds nothing at the end of a broken link
    setup: ln -s nowhere l
    task:
      stat: {path: "{{ dir }}/l", follow: true}
    changed: false
    result: ["result.stat == {'exists': false}"]
