# Release files, with the facts that Ansible 2.14 gave when they were put in place of a Debian host's own.
- name: Debian 12
  files:
    /etc/os-release: |
      PRETTY_NAME="Debian GNU/Linux 12 (bookworm)"
      NAME="Debian GNU/Linux"
      VERSION_ID="12"
      VERSION="12 (bookworm)"
      VERSION_CODENAME="bookworm"
      ID="debian"
    /etc/debian_version: "12.11\n"
  facts:
    distribution: Debian
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '12'
    distribution_minor_version: '11'
    distribution_release: bookworm
    distribution_version: '12'
    os_family: Debian
- name: Debian testing
  files:
    /etc/os-release: |
      PRETTY_NAME="Debian GNU/Linux trixie/sid"
      NAME="Debian GNU/Linux"
      VERSION_CODENAME="trixie"
      ID="debian"
    /etc/debian_version: "trixie/sid\n"
  facts:
    distribution: Debian
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: NA
    distribution_release: trixie
    distribution_version: NA
    os_family: Debian
- name: Raspberry Pi OS 32-bit
  files:
    /etc/os-release: |
      PRETTY_NAME="Raspbian GNU/Linux 11 (bullseye)"
      NAME="Raspbian GNU/Linux"
      VERSION_ID="11"
      VERSION="11 (bullseye)"
      VERSION_CODENAME="bullseye"
      ID="raspbian"
      ID_LIKE="debian"
    /etc/debian_version: "11.7\n"
  facts:
    distribution: Debian
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '11'
    distribution_minor_version: '7'
    distribution_release: bullseye
    distribution_version: '11'
    os_family: Debian
- name: Devuan 5
  files:
    /etc/os-release: |
      PRETTY_NAME="Devuan GNU/Linux 5 (daedalus)"
      NAME="Devuan GNU/Linux"
      VERSION_ID="5"
      VERSION="5 (daedalus)"
      VERSION_CODENAME="daedalus"
      ID="devuan"
      ID_LIKE="debian"
    /etc/debian_version: "12.0\n"
  facts:
    distribution: Devuan
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '5'
    distribution_release: daedalus
    distribution_version: '5'
    os_family: Debian
- name: Kali
  files:
    /etc/os-release: |
      PRETTY_NAME="Kali GNU/Linux Rolling"
      NAME="Kali GNU/Linux"
      VERSION_ID="2024.1"
      VERSION="2024.1"
      VERSION_CODENAME="kali-rolling"
      ID="kali"
      ID_LIKE="debian"
    /etc/debian_version: "kali-rolling\n"
  facts:
    distribution: Kali
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '2024'
    distribution_release: kali-rolling
    distribution_version: '2024.1'
    os_family: Debian
- name: Ubuntu 22.04
  files:
    /etc/os-release: |
      PRETTY_NAME="Ubuntu 22.04.4 LTS"
      NAME="Ubuntu"
      VERSION_ID="22.04"
      VERSION="22.04.4 LTS (Jammy Jellyfish)"
      VERSION_CODENAME="jammy"
      ID="ubuntu"
      ID_LIKE="debian"
      UBUNTU_CODENAME="jammy"
    /etc/debian_version: "bookworm/sid\n"
  facts:
    distribution: Ubuntu
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '22'
    distribution_release: jammy
    distribution_version: '22.04'
    os_family: Debian
- name: Linux Mint 21.3
  files:
    /etc/os-release: |
      NAME="Linux Mint"
      VERSION="21.3 (Virginia)"
      ID="linuxmint"
      ID_LIKE="ubuntu debian"
      PRETTY_NAME="Linux Mint 21.3"
      VERSION_ID="21.3"
      VERSION_CODENAME="virginia"
      UBUNTU_CODENAME="jammy"
    /etc/debian_version: "bookworm/sid\n"
  facts:
    distribution: Linux Mint
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Debian
    distribution_major_version: '21'
    distribution_release: virginia
    distribution_version: '21.3'
    os_family: Debian
- name: LMDE 6
  files:
    /etc/os-release: |
      PRETTY_NAME="LMDE 6 (faye)"
      NAME="LMDE"
      VERSION_ID="6"
      VERSION="6 (faye)"
      VERSION_CODENAME="faye"
      ID="linuxmint"
      ID_LIKE="debian"
      DEBIAN_CODENAME="bookworm"
    /etc/debian_version: "12.1\n"
  facts:
    distribution: LMDE
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: NA
    distribution_major_version: '6'
    distribution_release: faye
    distribution_version: '6'
    os_family: Debian
  differs: Ansible 2.14 makes LMDE a family of its own.
- name: Pop!_OS 22.04
  files:
    /etc/os-release: |
      NAME="Pop!_OS"
      VERSION="22.04 LTS"
      ID="pop"
      ID_LIKE="ubuntu debian"
      PRETTY_NAME="Pop!_OS 22.04 LTS"
      VERSION_ID="22.04"
      VERSION_CODENAME="jammy"
      UBUNTU_CODENAME="jammy"
    /etc/debian_version: "bookworm/sid\n"
  facts:
    distribution: Pop!_OS
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: NA
    distribution_major_version: '22'
    distribution_release: jammy
    distribution_version: '22.04'
    os_family: Debian
- name: Fedora 40
  files:
    /etc/os-release: |
      NAME="Fedora Linux"
      VERSION="40 (Server Edition)"
      ID="fedora"
      VERSION_ID="40"
      PRETTY_NAME="Fedora Linux 40 (Server Edition)"
      VERSION_CODENAME=""
    /etc/redhat-release: "Fedora release 40 (Forty)\n"
    /etc/system-release: "Fedora release 40 (Forty)\n"
    /etc/fedora-release: "Fedora release 40 (Forty)\n"
  facts:
    distribution: Fedora
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_variety: RedHat
    distribution_major_version: '40'
    distribution_release: ''
    distribution_version: '40'
    os_family: RedHat
- name: RHEL 9
  files:
    /etc/os-release: |
      NAME="Red Hat Enterprise Linux"
      VERSION="9.4 (Plow)"
      ID="rhel"
      VERSION_ID="9.4"
      PRETTY_NAME="Red Hat Enterprise Linux 9.4 (Plow)"
      ID_LIKE="fedora"
    /etc/redhat-release: "Red Hat Enterprise Linux release 9.4 (Plow)\n"
    /etc/system-release: "Red Hat Enterprise Linux release 9.4 (Plow)\n"
  facts:
    distribution: RedHat
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_search_string: Red Hat
    distribution_file_variety: RedHat
    distribution_major_version: '9'
    distribution_release: Plow
    distribution_version: '9.4'
    os_family: RedHat
- name: RHEL 7
  files:
    /etc/os-release: |
      NAME="Red Hat Enterprise Linux Server"
      VERSION="7.9 (Maipo)"
      ID="rhel"
      VERSION_ID="7.9"
      PRETTY_NAME="Red Hat Enterprise Linux Server 7.9 (Maipo)"
      ID_LIKE="fedora"
    /etc/redhat-release: "Red Hat Enterprise Linux Server release 7.9 (Maipo)\n"
    /etc/system-release: "Red Hat Enterprise Linux Server release 7.9 (Maipo)\n"
  facts:
    distribution: RedHat
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_search_string: Red Hat
    distribution_file_variety: RedHat
    distribution_major_version: '7'
    distribution_release: Maipo
    distribution_version: '7.9'
    os_family: RedHat
- name: CentOS 7
  files:
    /etc/os-release: |
      NAME="CentOS Linux"
      VERSION="7 (Core)"
      ID="centos"
      VERSION_ID="7"
      PRETTY_NAME="CentOS Linux 7 (Core)"
      ID_LIKE="rhel fedora"
    /etc/redhat-release: "CentOS Linux release 7.9.2009 (Core)\n"
    /etc/system-release: "CentOS Linux release 7.9.2009 (Core)\n"
    /etc/centos-release: "CentOS Linux release 7.9.2009 (Core)\n"
  facts:
    distribution: CentOS
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_variety: RedHat
    distribution_major_version: '7'
    distribution_release: Core
    distribution_version: '7.9'
    os_family: RedHat
- name: CentOS Stream 9
  files:
    /etc/os-release: |
      NAME="CentOS Stream"
      VERSION="9"
      ID="centos"
      VERSION_ID="9"
      PRETTY_NAME="CentOS Stream 9"
      ID_LIKE="rhel fedora"
    /etc/redhat-release: "CentOS Stream release 9\n"
    /etc/system-release: "CentOS Stream release 9\n"
    /etc/centos-release: "CentOS Stream release 9\n"
  facts:
    distribution: CentOS
    distribution_file_parsed: true
    distribution_file_path: /etc/centos-release
    distribution_file_variety: CentOS
    distribution_major_version: '9'
    distribution_release: Stream
    distribution_version: '9'
    os_family: RedHat
- name: Rocky 9
  files:
    /etc/os-release: |
      NAME="Rocky Linux"
      VERSION="9.3 (Blue Onyx)"
      ID="rocky"
      VERSION_ID="9.3"
      PRETTY_NAME="Rocky Linux 9.3 (Blue Onyx)"
      ID_LIKE="rhel centos fedora"
    /etc/redhat-release: "Rocky Linux release 9.3 (Blue Onyx)\n"
    /etc/system-release: "Rocky Linux release 9.3 (Blue Onyx)\n"
    /etc/rocky-release: "Rocky Linux release 9.3 (Blue Onyx)\n"
  facts:
    distribution: Rocky
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_variety: RedHat
    distribution_major_version: '9'
    distribution_release: Blue Onyx
    distribution_version: '9.3'
    os_family: RedHat
- name: AlmaLinux 9
  files:
    /etc/os-release: |
      NAME="AlmaLinux"
      VERSION="9.4 (Seafoam Ocelot)"
      ID="almalinux"
      VERSION_ID="9.4"
      PRETTY_NAME="AlmaLinux 9.4 (Seafoam Ocelot)"
      ID_LIKE="rhel centos fedora"
    /etc/redhat-release: "AlmaLinux release 9.4 (Seafoam Ocelot)\n"
    /etc/system-release: "AlmaLinux release 9.4 (Seafoam Ocelot)\n"
    /etc/almalinux-release: "AlmaLinux release 9.4 (Seafoam Ocelot)\n"
  facts:
    distribution: AlmaLinux
    distribution_file_parsed: true
    distribution_file_path: /etc/redhat-release
    distribution_file_variety: RedHat
    distribution_major_version: '9'
    distribution_release: Seafoam Ocelot
    distribution_version: '9.4'
    os_family: RedHat
- name: Oracle Linux 8
  files:
    /etc/os-release: |
      NAME="Oracle Linux Server"
      VERSION="8.9"
      ID="ol"
      ID_LIKE="fedora"
      VERSION_ID="8.9"
      PRETTY_NAME="Oracle Linux Server 8.9"
    /etc/oracle-release: "Oracle Linux Server release 8.9\n"
    /etc/system-release: "Oracle Linux Server release 8.9\n"
    /etc/redhat-release: "Red Hat Enterprise Linux release 8.9 (Ootpa)\n"
  facts:
    distribution: OracleLinux
    distribution_file_parsed: true
    distribution_file_path: /etc/oracle-release
    distribution_file_search_string: Oracle Linux
    distribution_file_variety: OracleLinux
    distribution_major_version: '8'
    distribution_release: NA
    distribution_version: '8.9'
    os_family: RedHat
- name: Amazon Linux 2
  files:
    /etc/os-release: |
      NAME="Amazon Linux"
      VERSION="2"
      ID="amzn"
      ID_LIKE="centos rhel fedora"
      VERSION_ID="2"
      PRETTY_NAME="Amazon Linux 2"
    /etc/system-release: "Amazon Linux release 2 (Karoo)\n"
  facts:
    distribution: Amazon
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Amazon
    distribution_major_version: '2'
    distribution_minor_version: NA
    distribution_release: NA
    distribution_version: '2'
    os_family: RedHat
- name: Amazon Linux 2023
  files:
    /etc/os-release: |
      NAME="Amazon Linux"
      VERSION="2023"
      ID="amzn"
      ID_LIKE="fedora"
      VERSION_ID="2023"
      PRETTY_NAME="Amazon Linux 2023.4.20240416"
    /etc/system-release: "Amazon Linux release 2023.4.20240416 (Amazon Linux)\n"
    /etc/amazon-linux-release: "Amazon Linux release 2023.4.20240416 (Amazon Linux)\n"
  facts:
    distribution: Amazon
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: Amazon
    distribution_major_version: '2023'
    distribution_minor_version: NA
    distribution_release: NA
    distribution_version: '2023'
    os_family: RedHat
- name: openSUSE Leap 15.5
  files:
    /etc/os-release: |
      NAME="openSUSE Leap"
      VERSION="15.5"
      ID="opensuse-leap"
      ID_LIKE="suse opensuse"
      VERSION_ID="15.5"
      PRETTY_NAME="openSUSE Leap 15.5"
  facts:
    distribution: openSUSE Leap
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: SUSE
    distribution_major_version: '15'
    distribution_release: '5'
    distribution_version: '15.5'
    os_family: Suse
- name: openSUSE Tumbleweed
  files:
    /etc/os-release: |
      NAME="openSUSE Tumbleweed"
      ID="opensuse-tumbleweed"
      ID_LIKE="opensuse suse"
      VERSION_ID="20240501"
      PRETTY_NAME="openSUSE Tumbleweed"
  facts:
    distribution: openSUSE Tumbleweed
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: SUSE
    distribution_major_version: '20240501'
    distribution_release: ''
    distribution_version: '20240501'
    os_family: Suse
- name: SLES 15 SP5
  files:
    /etc/os-release: |
      NAME="SLES"
      VERSION="15-SP5"
      VERSION_ID="15.5"
      PRETTY_NAME="SUSE Linux Enterprise Server 15 SP5"
      ID="sles"
      ID_LIKE="suse"
  facts:
    distribution: SLES
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: SUSE
    distribution_major_version: '15'
    distribution_release: '5'
    distribution_version: '15.5'
    os_family: Suse
- name: SLES 15
  files:
    /etc/os-release: |
      NAME="SLES"
      VERSION="15"
      VERSION_ID="15"
      PRETTY_NAME="SUSE Linux Enterprise Server 15"
      ID="sles"
      ID_LIKE="suse"
  facts:
    distribution: SLES
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: SUSE
    distribution_major_version: '15'
    distribution_release: '0'
    distribution_version: '15'
    os_family: Suse
- name: Arch
  files:
    /etc/os-release: |
      NAME="Arch Linux"
      PRETTY_NAME="Arch Linux"
      ID="arch"
      BUILD_ID="rolling"
    /etc/arch-release: ''
  facts:
    distribution: Archlinux
    distribution_file_path: /etc/arch-release
    distribution_file_variety: Archlinux
    distribution_major_version: NA
    distribution_release: NA
    distribution_version: NA
    os_family: Archlinux
- name: Arch container
  files:
    /etc/os-release: |
      NAME="Arch Linux"
      PRETTY_NAME="Arch Linux"
      ID="arch"
      BUILD_ID="rolling"
      VERSION_ID="20240101.0.204074"
    /etc/arch-release: ''
  facts:
    distribution: Archlinux
    distribution_file_path: /etc/arch-release
    distribution_file_variety: Archlinux
    distribution_major_version: '20240101'
    distribution_release: NA
    distribution_version: 20240101.0.204074
    os_family: Archlinux
- name: Manjaro
  files:
    /etc/os-release: |
      NAME="Manjaro Linux"
      PRETTY_NAME="Manjaro Linux"
      ID="manjaro"
      ID_LIKE="arch"
      BUILD_ID="rolling"
    /etc/arch-release: "Manjaro Linux\n"
  facts:
    distribution: Archlinux
    distribution_file_path: /etc/arch-release
    distribution_file_variety: Archlinux
    distribution_major_version: NA
    distribution_release: NA
    distribution_version: NA
    os_family: Archlinux
- name: Alpine 3.19
  files:
    /etc/os-release: |
      NAME="Alpine Linux"
      ID="alpine"
      VERSION_ID="3.19.1"
      PRETTY_NAME="Alpine Linux v3.19"
    /etc/alpine-release: "3.19.1\n"
  facts:
    distribution: Alpine
    distribution_file_parsed: true
    distribution_file_path: /etc/alpine-release
    distribution_file_variety: Alpine
    distribution_major_version: '3'
    distribution_release: NA
    distribution_version: 3.19.1
    os_family: Alpine
- name: Gentoo
  files:
    /etc/os-release: |
      NAME="Gentoo"
      ID="gentoo"
      PRETTY_NAME="Gentoo Linux"
      VERSION_ID="2.15"
    /etc/gentoo-release: "Gentoo Base System release 2.15\n"
  facts:
    distribution: Gentoo
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: NA
    distribution_major_version: '2'
    distribution_release: NA
    distribution_version: '2.15'
    os_family: Gentoo
- name: Void
  files:
    /etc/os-release: |
      NAME="Void"
      ID="void"
      PRETTY_NAME="Void Linux"
  facts:
    distribution: Void
    distribution_file_parsed: true
    distribution_file_path: /etc/os-release
    distribution_file_variety: NA
    distribution_major_version: NA
    distribution_release: NA
    distribution_version: NA
    os_family: Void
