# The host checks that CI runs on each release of Debian. List one once `npm run test:host -- NAME` has passed there.
12: [become, group, openrc]
13: []
