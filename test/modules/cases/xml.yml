cases:
  - name: changes one value and no other byte
    setup: printf "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- caf\351 -->\r\n<a  x='1'>\r\n <b>old</b><c />\r\n</a>" > f
    task:
      xml: {path: "{{ dir }}/f", xpath: /a/b, value: é<}
    expect:
      f: {latin1: "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- caf\xe9 -->\r\n<a  x='1'>\r\n <b>\xe9&lt;</b><c />\r\n</a>"}
    differs: It writes the whole file anew.
  - name: reads text by namespace
    task:
      xml: {xmlstring: "<a xmlns='urn:n'><b>t</b></a>", xpath: /n:a/n:b, content: text, namespaces: {n: "urn:n"}}
    changed: false
    result: ["result.matches == [{'{urn:n}b': 't'}]"]
  - name: refuses a document that is not well formed
    files: {f: <a><b></a>}
    task:
      xml: {path: "{{ dir }}/f", xpath: /a/c}
    fails: Error while parsing document
    expect: {f: <a><b></a>}
