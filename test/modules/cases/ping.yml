cases:
  - name: returns its data
    task: {ping: {data: hello}}
    changed: false
    result: [result.ping == 'hello']
  - name: fails when asked to
    task: {ping: {data: crash}}
    fails: MODULE FAILURE
  - name: refuses an option that it does not have
    task: {ping: {date: hello}}
    fails: 'Unsupported parameters for \(ping\) module: date'
