# The long flags of each command in the first release.
adhoc: module-name args background poll one-line tree playbook-dir task-timeout inventory inventory-file limit extra-vars connection check diff verbose become become-user become-method ask-become-pass become-password-file become-pass-file module-path flush-cache list-hosts user forks vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass private-key key-file timeout ssh-common-args ssh-extra-args sftp-extra-args scp-extra-args ask-pass connection-password-file conn-pass-file config help version
agent: url checkout directory only-if-changed sleep force purge clean full track-subs verify-commit allowed-signers accept-host-key token-file ca-file state-dir module-name inventory inventory-file limit extra-vars tags skip-tags check diff verbose connection user module-path become-password-file become-pass-file vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass private-key key-file timeout ssh-common-args ssh-extra-args sftp-extra-args scp-extra-args ask-pass connection-password-file conn-pass-file poll converge config help version
apply: tags skip-tags start-at-task force-handlers inventory inventory-file limit extra-vars connection check diff verbose become become-user become-method ask-become-pass become-password-file become-pass-file module-path flush-cache list-hosts user forks vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass private-key key-file timeout ssh-common-args ssh-extra-args sftp-extra-args scp-extra-args ask-pass connection-password-file conn-pass-file list-tasks list-tags syntax-check step config help version
check: json no-python config help version
demo: keep config help version
doc: list json snippet type config help version
facts: subset fact-path config help version
galaxy: requirements-file role-file roles-path collections-path force force-with-deps upgrade no-deps ignore-errors pre server token api-key ignore-certs timeout format no-cache clear-response-cache disable-gpg-verify verbose config help version
history: limit changed json state-dir config help version
install: at-boot timer no-start no-verify root url checkout directory only-if-changed sleep force purge clean full track-subs verify-commit allowed-signers accept-host-key token-file ca-file state-dir module-name inventory inventory-file limit extra-vars tags skip-tags check diff verbose connection user module-path become-password-file become-pass-file vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass private-key key-file timeout ssh-common-args ssh-extra-args sftp-extra-args scp-extra-args ask-pass connection-password-file conn-pass-file poll converge config help version
inventory: list host graph vars yaml toml export output inventory inventory-file limit extra-vars playbook-dir verbose vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass config help version
pause: for until reason state-dir config help version
plan: ref tags skip-tags url directory state-dir allowed-signers private-key key-file token-file ca-file inventory inventory-file limit extra-vars vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass config help version
pull: url checkout directory only-if-changed sleep force purge clean full track-subs verify-commit allowed-signers accept-host-key token-file ca-file state-dir module-name inventory inventory-file limit extra-vars tags skip-tags check diff verbose connection user module-path become-password-file become-pass-file vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass private-key key-file timeout ssh-common-args ssh-extra-args sftp-extra-args scp-extra-args ask-pass connection-password-file conn-pass-file boot scheduled list-hosts ask-become-pass config help version
resume: state-dir config help version
rollback: release url directory state-dir allowed-signers private-key key-file token-file ca-file inventory inventory-file limit extra-vars vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass config help version
show: changed json state-dir config help version
status: json state-dir config help version
sync: wait state-dir config help version
uninstall: purge root config help version
vault: vault-id vault-password-file vault-pass-file ask-vault-password ask-vault-pass output encrypt-vault-id new-vault-id new-vault-password-file name stdin-name prompt show-input verbose config help version
why: json state-dir config help version
