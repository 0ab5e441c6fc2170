needs: [openssl]
cases:
  - name: replaces parameters of another size with sound ones
    setup: openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 -out dh.pem
    task:
      openssl_dhparam: {path: "{{ dir }}/dh.pem", size: 512, mode: "0640", return_content: true}
    expect: {dh.pem: {mode: "0640"}}
    result: ["'BEGIN DH PARAMETERS' in result.dhparams"]
    check: openssl dhparam -in dh.pem -check -text -noout | grep '(512 bit)'

  - name: keeps those that another program made, and sets their mode
    setup: openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe4096 -text -out dh.pem; cp dh.pem old
    task:
      openssl_dhparam: {path: "{{ dir }}/dh.pem", mode: "0400"}
    expect: {dh.pem: {mode: "0400"}}
    check: cmp dh.pem old

  - name: does not remove a folder
    files: {ssl/key: kept}
    task:
      openssl_dhparam: {path: "{{ dir }}/ssl/", state: absent}
    fails: is a directory
    expect: {ssl/key: kept}
    differs: It says so in other words.
