// The boundaries of a plain run: the files that it imports but seldom calls. Each stays out of the
// `run` part, with all that only it imports, and is read when one of its exports is first used.
export const ON_DEMAND = [
  // Help and listings
  'agent/cli/help.ts',
  'agent/cli/listing.ts',

  // The agent, and a fleet
  'agent/converge/fleet.ts',
  'agent/converge/sightings.ts',
  'agent/daemon/control.ts',
  'agent/fleet/',
  'agent/state/metrics.ts',
  'agent/state/status.ts',

  // Rollback and drift repair
  'agent/converge/lifeline.ts',
  'agent/core/rollback.ts',
  'agent/converge/rollback.ts',
  'agent/drift/drift-text.ts',
  'agent/drift/fingerprint.ts',
  'agent/drift/traits.ts',
  'agent/undo/journal-writer.ts',

  // Fetching a new commit
  'agent/source/checkout/update.ts',
  'agent/source/git/git-folder.ts',
  'agent/source/git/prune.ts',
  'agent/source/git/repository.ts',
  'agent/source/requirements/installer.ts',
  'agent/source/requirements/parse.ts',
  'agent/source/requirements/present.ts',
  'agent/source/signatures/signers.ts',
  'agent/source/signatures/verify.ts',
  'agent/source/transports/http.ts',
  'agent/source/transports/stream.ts',

  // Parsers, whose results are cached
  'agent/template/syntax/statement-parser.ts',
  'agent/values/yaml/lexer.ts',

  // Changing the host, and check mode
  'agent/host/differences.ts',
  'agent/host/file-flags.ts',
  'agent/host/process-tree.ts',
  'agent/host/prompt.ts',
  'agent/host/selinux-context.ts',
  'agent/host/write-file.ts',
  'agent/modules/accounts/support/planned-user.ts',
  'agent/modules/files/support/copy-tree.ts',
  'agent/modules/packages/support/apt/clean.ts',
  'agent/modules/packages/support/apt/planned-packages.ts',
  'agent/modules/packages/support/apt/remove.ts',
  'agent/modules/services/support/service-undo.ts',
  'agent/engine/task/read-only-run.ts',
  'agent/host/carry-out.ts',
  'agent/host/checkout-scripts.ts',
  'agent/host/overlay/overlay.ts',
  'agent/host/task-programs.ts',

  // Sinks, rare settings, and the state of older releases
  'agent/engine/fact-cache.ts',
  'agent/report/delivery.ts',
  'agent/report/outputs.ts',
  'agent/report/sinks/journald.ts',
  'agent/settings/cron.ts',
  'agent/state/migrate.ts',

  // Rare keywords, and the handlers that earlier runs left
  'agent/engine/become/lone-command.ts',
  'agent/engine/become/workers.ts',
  'agent/engine/flow/owed/missing.ts',
  'agent/engine/flow/owed/skipped-includes.ts',
  'agent/engine/prompts.ts',
  'agent/engine/task/jobs.ts',
  'agent/engine/task/polling.ts',
  'agent/playbook/plays/play-spec.ts',

  // Secrets
  'agent/engine/secrets/loop-items.ts',
  'agent/engine/secrets/past-secrets.ts',
  'agent/engine/secrets/vault-sweep.ts',
  'agent/playbook/inventory/sops-vars.ts',
  'agent/playbook/sops-files.ts',
  'agent/values/crypt/',

  // A repository's own plugins
  'agent/engine/plugins/actions.ts',
  'agent/engine/plugins/adapters.ts',
  'agent/engine/plugins/python.ts',
  'agent/modules/plugins/program-command.ts',
  'agent/modules/plugins/program.ts',
  'agent/modules/plugins/script.ts',

  // Rare options of common modules
  'agent/facts/hardware/kedge-hardware.ts',
  'agent/modules/accounts/support/user-key.ts',
  'agent/modules/commands/support/outputs.ts',
  'agent/modules/packages/support/apt/deb-files.ts',

  // Rare parts of templates
  'agent/template/ansible/filters/',
  'agent/template/methods/bytes.ts',
  'agent/template/methods/scalars.ts',
  'agent/template/methods/strings.ts',
  'agent/template/runtime/text-wrap.ts',
  'agent/values/format-fields.ts',
  'agent/values/format.ts',
  'agent/values/yaml/dump.ts',
];
