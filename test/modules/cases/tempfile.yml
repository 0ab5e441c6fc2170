cases:
  - name: makes a private directory
    task:
      tempfile: {state: directory, path: "{{ dir }}", prefix: work., suffix: .d}
    predicts: false
    settles: false
    result: ['result.path is search("/work\.\w+\.d$")', result.mode == '0700']
