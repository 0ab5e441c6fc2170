cases:
  - name: sends and reads JSON
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/echo", method: post, body: {a: [1, é]}, body_format: json, headers: {X-Count: 2}}
    changed: false
    result:
      - result.json.body | from_json == dict(a=[1, 'é'])
      - result.json.headers['content-type'] == 'application/json'
      - result.json.headers['x-count'] == '2'
      - result.changed is false and 'content' not in result

  - name: encodes a form
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/echo", method: PUT, body: {a: [1, 2], b: x y, c: null}, body_format: form-urlencoded}
    changed: false
    result:
      - result.json.body == 'a=1&a=2&b=x+y'

  - name: sends a file of the repository as a form field
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/form", method: POST, body: {a: b, up: {filename: note.txt}}, body_format: form-multipart}
    changed: false
    files: {files/note.txt: hi}
    result:
      - result.json == dict(a='b', up='note.txt text/plain hi')
    differs: Ansible encodes the file in base64

  - name: sends a file as the body
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/echo", method: POST, src: note.txt}
    changed: false
    files: {files/note.txt: hi}
    result:
      - result.json.body == 'hi'

  - name: carries a cookie across a redirect
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/redirect?to=/echo"}
    changed: false
    result:
      - result.redirected
      - result.json.headers.cookie == result.cookies_string == 'visit=1'

  - name: does not redirect a POST by default
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/redirect?to=/echo", method: POST}
    fails: 'Status code was 302 and not \[200\]: HTTP Error 302: Found'
    result:
      - result.location is match('http://.*/echo')

  - name: answers a Basic challenge
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/basic", user: ann, password: swordfish}
    changed: false
    result: [result.status == 200]

  - name: answers a Digest challenge
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/digest", user: ann, password: swordfish}
    changed: false
    result: [result.status == 200]

  - name: keeps credentials from another server
    task:
      uri:
        url: "{{ lookup('env', 'HTTP') }}/redirect?to={{ lookup('env', 'HTTPS') }}/echo"
        user: ann
        password: swordfish
        force_basic_auth: true
        ca_path: "{{ lookup('env', 'CERTIFICATE') }}"
    changed: false
    result:
      - "'authorization' not in result.json.headers"
    differs: Ansible sends them on

  - name: refuses an unknown certificate
    task:
      uri: {url: "{{ lookup('env', 'HTTPS') }}/hello"}
    fails: Status code was -1 .*CERTIFICATE_VERIFY_FAILED

  - name: gives up on a silent server
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/silence", timeout: 1}
    fails: timed out

  - name: settles on a download
    task:
      uri: {url: "{{ lookup('env', 'HTTP') }}/hello", dest: "{{ dir }}/file", return_content: true}
    predicts: false
    expect: {file: "hello\n"}
    result:
      - result.content == 'hello\n'
    differs: Ansible fails on the 304 that it asks for
