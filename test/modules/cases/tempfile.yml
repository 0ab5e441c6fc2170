cases:
  - name: makes a private directory
    task:
      tempfile: {state: directory, path: "{{ dir }}", prefix: work., suffix: .d}
    settles: false
    check: test "$(stat -c %a:%F work.*.d | sort -u)" = 700:directory
    differs: It is skipped in check mode.
    result: ['result.path is search("/work\.\w+\.d$")', result.mode == '0700']
