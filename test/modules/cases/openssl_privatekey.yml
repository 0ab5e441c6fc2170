needs: [openssl]
cases:
  - name: makes an encrypted key
    task:
      openssl_privatekey: {path: "{{ dir }}/key", size: 1024, passphrase: swordfish, cipher: auto}
    expect: {key: {mode: "0600"}}
    result: [result.fingerprint.sha256 | length == 95, "'PRIVATE' not in result | string"]
    check: openssl rsa -in key -passin pass:swordfish -noout -text | grep '1024 bit'; grep ENCRYPTED key

  - name: converts a key, and keeps it the same
    setup: openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out key; cp key old
    task:
      openssl_privatekey: {path: "{{ dir }}/key", type: ECC, curve: secp256r1, format: pkcs1, format_mismatch: convert}
    check: grep 'BEGIN EC' key; diff <(openssl pkey -in key -pubout) <(openssl pkey -in old -pubout)

  - name: settles on a raw key
    task:
      openssl_privatekey: {path: "{{ dir }}/key", type: Ed25519, format: raw}
    check: test $(stat -c %s key) = 32

  - name: fails rather than replace a key
    setup: openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out key; cp key old
    task:
      openssl_privatekey: {path: "{{ dir }}/key", regenerate: fail}
    fails: wrong type
    check: cmp key old
