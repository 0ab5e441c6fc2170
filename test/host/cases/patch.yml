packages: [patch]
cases:
  - name: patches one file, with a numbered backup
    files: {f: "a\nb\n", p.diff: "--- x\n+++ x\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n"}
    task:
      patch: {src: p.diff, dest: "{{ dir }}/f", backup: true}
    expect: {f: "a\nc\n", f.~1~: "a\nb\n"}
  - name: reverts a patch
    files: {f: "a\nc\n", p.diff: "--- x\n+++ x\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n"}
    task:
      patch: {src: p.diff, dest: "{{ dir }}/f", state: absent}
    expect: {f: "a\nb\n"}
  - name: creates and removes files of a tree
    files:
      d/old: "x\n"
      p.diff: "--- a/old\n+++ /dev/null\n@@ -1 +0,0 @@\n-x\n--- /dev/null\n+++ b/sub/new\n@@ -0,0 +1 @@\n+y\n"
    task:
      patch: {src: p.diff, basedir: "{{ dir }}/d", strip: 1}
    expect: {d/old: null, d/sub/new: "y\n"}
  - name: changes nothing if one part does not fit
    files:
      d/f: "a\n"
      d/g: "other\n"
      p.diff: "--- f\n+++ f\n@@ -1 +1 @@\n-a\n+b\n--- g\n+++ g\n@@ -1 +1 @@\n-a\n+b\n"
    task:
      patch: {src: p.diff, basedir: "{{ dir }}/d"}
    fails: FAILED
    expect: {d/f: "a\n", d/g.rej: null}
    differs: It applies the first part.
