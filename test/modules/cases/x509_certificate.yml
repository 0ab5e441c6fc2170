needs: [openssl]
cases:
  - name: signs a request with its own key
    setup: openssl req -new -newkey ed25519 -nodes -keyout key -subj /CN=a -addext subjectAltName=DNS:a.example -out csr
    task:
      x509_certificate:
        {path: "{{ dir }}/crt", provider: selfsigned, csr_path: "{{ dir }}/csr", privatekey_path: "{{ dir }}/key",
         selfsigned_not_before: 20200101000000Z, selfsigned_not_after: 20600101010000+0100, ignore_timestamps: false}
    result: [result.notAfter == '20600101000000Z']
    check: |
      openssl verify -check_ss_sig -CAfile crt -verify_hostname a.example crt
      openssl x509 -in crt -noout -enddate | grep 'Jan  1 00:00:00 2060'

  - name: signs again when the authority has a new key under the old name
    setup: |
      authority() { openssl req -x509 -newkey rsa:2048 -nodes -keyout ca.key -subj /CN=ca -out ca.crt; }
      authority
      openssl req -new -newkey ed25519 -nodes -keyout key -subj /CN=a -out csr
      openssl x509 -req -in csr -CA ca.crt -CAkey ca.key -out crt
      authority
    task:
      x509_certificate:
        {path: "{{ dir }}/crt", provider: ownca, csr_path: "{{ dir }}/csr", ownca_path: "{{ dir }}/ca.crt",
         ownca_privatekey_path: "{{ dir }}/ca.key", ownca_not_after: +2d}
    check: |
      openssl verify -CAfile ca.crt crt
      openssl x509 -in crt -noout -checkend 170000
      ! openssl x509 -in crt -noout -checkend 173000

  - name: keeps a certificate that OpenSSL signed, with the chain after it
    setup: |
      openssl req -x509 -newkey ed25519 -nodes -keyout ca.key -subj /CN=ca -out ca.crt
      openssl req -new -newkey ed25519 -nodes -keyout key -subj /CN=a -addext subjectAltName=DNS:a -out csr
      openssl x509 -req -in csr -CA ca.crt -CAkey ca.key -copy_extensions copy | cat - ca.crt > crt
      cp crt old
    task:
      x509_certificate:
        {path: "{{ dir }}/crt", provider: ownca, csr_path: "{{ dir }}/csr", ownca_path: "{{ dir }}/ca.crt",
         ownca_privatekey_path: "{{ dir }}/ca.key"}
    changed: false
    check: cmp crt old

  - name: does not write over its own key
    setup: openssl genpkey -algorithm ed25519 -out key; cp key old
    task:
      x509_certificate: {path: "{{ dir }}/key", provider: selfsigned, privatekey_path: "{{ dir }}/key"}
    fails: holds a private key
    check: cmp key old
    differs: It loses the key.

  - name: refuses an authority's key that is not its certificate's
    files: {crt: kept}
    setup: |
      openssl req -x509 -newkey ed25519 -nodes -keyout ca.key -subj /CN=ca -out ca.crt
      openssl req -new -newkey ed25519 -nodes -keyout key -subj /CN=a -out csr
    task:
      x509_certificate:
        {path: "{{ dir }}/crt", provider: ownca, csr_path: "{{ dir }}/csr", ownca_path: "{{ dir }}/ca.crt",
         ownca_privatekey_path: "{{ dir }}/key"}
    fails: does not belong to the CA certificate
    expect: {crt: kept}
