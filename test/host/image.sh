#!/usr/bin/env bash
# Usage: image.sh SUITE FOLDER PACKAGE...
# Builds FOLDER/image, and puts the packages with all that they need in FOLDER/apt. What is there already is kept.
# A package that is given as alone:NAME comes without what it needs.
set -euo pipefail
suite=$1 folder=$2; shift 2
mkdir -p "$folder/apt"; cd "$folder"
exec 9>lock; flock 9

if [ ! -d image ]; then
  # No Python, git or Node.
  base=systemd,systemd-sysv,dbus,ca-certificates,iproute2,procps,sudo,tzdata
  for attempt in 1 2; do
    rm -rf --one-file-system image.part; mkdir -p image.part/etc/dpkg/dpkg.cfg.d
    echo force-unsafe-io > image.part/etc/dpkg/dpkg.cfg.d/no-fsync
    debootstrap --variant=minbase --include=$base "$suite" image.part && break
    [ $attempt = 1 ]
  done
  rm -f image.part/var/cache/apt/archives/*.deb image.part/var/lib/apt/lists/*_*
  printf '%s\n' 'Acquire::Check-Valid-Until "false";' 'Acquire::Languages "none";' > image.part/etc/apt/apt.conf.d/99test
  mv image.part image
fi

touch stocked
mapfile -t missing < <(printf '%s\n' "$@" | grep -vxF -e '' -f stocked)
[ ${#missing[@]} -gt 0 ] || exit 0
mkdir -p online/{upper,work,root}
mount -t overlay overlay -o lowerdir=image,upperdir=online/upper,workdir=online/work online/root
trap 'umount online/root' EXIT
# All at once is much faster, but not possible if two of them conflict.
systemd-nspawn --quiet --register=no --keep-unit --console=pipe -D online/root -M "kedge-stock-$$" \
  --resolv-conf=bind-host --bind-ro=/etc/hosts --bind="$PWD/apt:/var/cache/apt/archives" sh -ec '
  apt="apt-get -qq -o Acquire::Retries=3 -o APT::Sandbox::User=root"
  $apt update --error-on=any
  download="$apt install --download-only --no-install-recommends"
  whole=$(printf "%s\n" "$@" | sed /^alone:/d)
  $download $whole || for name in $whole; do $download $name; done
  cd /var/cache/apt/archives
  for name in $(printf "%s\n" "$@" | sed -n s/^alone://p); do $apt download $name; done' sh "${missing[@]}"
(cd apt; apt-ftparchive --no-md5 --no-sha1 --no-sha512 packages . > Packages.new; mv Packages.new Packages)
printf '%s\n' "${missing[@]}" >> stocked
