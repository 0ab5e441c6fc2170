inc: "{{ n + 1 }}"
lazy: "{{ nope }}"
