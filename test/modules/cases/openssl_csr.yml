needs: [openssl]
cases:
  - name: asks for every kind of name and extension
    setup: openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -aes256 -pass pass:swordfish -out key
    task:
      openssl_csr:
        path: "{{ dir }}/csr"
        privatekey_path: "{{ dir }}/key"
        privatekey_passphrase: swordfish
        digest: sha384
        C: DE
        CN: Bücher
        subject: {OU: [a, b]}
        subject_alt_name:
          ["DNS:*.bücher.example", "IP:10.0.0.1", "IP:fd00::1.2.3.4", "email:a@example.org", "URI:https://example.org/x",
           "RID:1.2.3", "dirName:CN=x\\,y,O=z", "otherName:1.3.6.1.4.1.311.20.2.3;UTF8:me"]
        key_usage: [keyAgreement, Certificate Sign, decipherOnly]
        key_usage_critical: true
        extended_key_usage: [serverAuth, 1.2.3.4]
        basic_constraints: ["CA:TRUE", "pathlen:0"]
        ocsp_must_staple: true
        name_constraints_permitted: ["IP:10.0.0.0/9"]
        name_constraints_excluded: ["DNS:.example.com"]
        subject_key_identifier: "00:11"
        authority_key_identifier: "22:33"
        authority_cert_issuer: ["DNS:ca.example.org"]
        authority_cert_serial_number: "340282366920938463463374607431768211455"
        crl_distribution_points: [{full_name: ["URI:http://example.org/crl"], reasons: [superseded, aa_compromise]}]
    files:
      wanted: |
        verify OK
        ecdsa-with-SHA384
        C=DE, CN=Bücher, OU=a, OU=b
        DNS:*.xn--bcher-kva.example, IP Address:10.0.0.1, IP Address:FD00:0:0:0:0:0:102:304, email:a@example.org
        URI:https://example.org/x, Registered ID:1.2.3, DirName:/O=z/CN=x,y, othername: UPN
        Key Usage: critical
        Key Agreement, Certificate Sign, Decipher Only
        TLS Web Server Authentication, 1.2.3.4
        CA:TRUE, pathlen:0
        status_request
        IP:10.0.0.0/255.128.0.0
        DNS:.example.com
        keyid:22:33
        serial:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF:FF
        Superseded, AA Compromise
    check: |
      text=$(openssl req -in csr -verify -noout -text -nameopt utf8,sep_comma_plus_space 2>&1)
      while read -r line; do grep -F "$line" <<< "$text" || { echo "no $line in $text"; exit 1; }; done < wanted

  - name: keeps a request that says the same in another order, with other strings and another signature
    setup: |
      printf '[req]\nstring_mask=default\ndistinguished_name=dn\n[dn]\n' > conf
      openssl req -config conf -new -newkey rsa:1024 -nodes -keyout key -sigopt rsa_padding_mode:pss -subj /CN=a/O=b \
        -addext subjectAltName=DNS:b,DNS:a -out csr
      cp csr old
    task:
      openssl_csr: {path: "{{ dir }}/csr", privatekey_path: "{{ dir }}/key", O: b, CN: a, subject_alt_name: "DNS:a,DNS:b"}
    changed: false
    check: cmp csr old

  - name: leaves the request when the key cannot be opened
    files: {csr: kept}
    setup: openssl genpkey -algorithm ed25519 -aes256 -pass pass:swordfish -out key
    task:
      openssl_csr: {path: "{{ dir }}/csr", privatekey_path: "{{ dir }}/key"}
    fails: passphrase
    expect: {csr: kept}
