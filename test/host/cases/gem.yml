# The Ruby of Debian 13 lacks `gem generate_index`.
debian: 12
packages: [ruby]
setup: |
  mkdir -p /srv/gem-source/gems; cd /srv/gem-source/gems
  for version in 1.0 2.0; do
    echo "Gem::Specification.new('kt', '$version') { |s| s.summary = 'Test'; s.authors = ['Test'] }" > kt.gemspec
    gem build --silent kt.gemspec
  done
  gem generate_index --silent --directory ..
  echo ':sources: [file:///srv/gem-source]' > /etc/gemrc
cases:
  - name: installs a file
    task:
      gem: {name: kt, gem_source: /srv/gem-source/gems/kt-1.0.gem, install_dir: /srv/gems, user_install: false}
    observe: ls /srv/gems/gems || true
    check: test -d /srv/gems/gems/kt-1.0

  - name: takes a requirement as met
    task:
      gem: {name: kt, version: "~> 1.0", install_dir: /srv/gems, user_install: false}
    changed: false
    observe: ls /srv/gems/gems || true
    check: test "$(ls /srv/gems/gems)" = kt-1.0

  - name: updates
    task:
      gem: {name: kt, state: latest, norc: false, install_dir: /srv/gems, user_install: false}
    observe: ls /srv/gems/gems || true
    check: test -d /srv/gems/gems/kt-2.0

  - name: removes every version
    task:
      gem: {name: kt, state: absent, install_dir: /srv/gems, user_install: false}
    observe: ls /srv/gems/gems || true
    check: test -z "$(ls /srv/gems/gems)"
