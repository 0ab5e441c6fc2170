/**
 * The launcher, in Perl. It loads no module, since a task may be upgrading Perl.
 *
 * A frame is a letter, a length in eight hex digits, and that many bytes. A request is three frames:
 * the names and values of the variables, the fields that `become_program` takes, and the program's
 * input. A NUL stands between fields.
 *
 * | Answer | Says |
 * |---|---|
 * | r | The launcher is ready. |
 * | o, e | The program wrote this to its output, or to its error output. |
 * | n | It did not start, with this errno. |
 * | s | It has ended, with this wait status. |
 * | d | No process holds its output any more. |
 *
 * Each program gets new pipes, so that a daemon which one leaves cannot reach the next one's. They
 * are made and the process is forked ahead, while kedge is busy with the next task. It also sets the
 * last program's variables ahead, since the next one's are mostly the same.
 */
export const LAUNCHER_SCRIPT = String.raw`
$0 = 'kedge-launcher';
$| = 1;
$SIG{$_} = sub {} for qw(HUP INT QUIT TERM PIPE CHLD);
open my $answers, '>&', STDOUT or exit;
open my $requests, '<&', STDIN or exit;
open STDIN, '<', '/dev/null' or exit;

sub frame { return sprintf('%s%08x', $_[0], length $_[1]) . $_[1] }
sub answer { print frame(@_) or exit }
sub take_frame {
  my ($from) = @_;
  read($from, my $head, 9) == 9 or exit;
  my $length = hex substr $head, 1;
  read($from, my $content, $length) == $length or exit;
  return $content;
}

sub in_order { return join ' ', sort split ' ', $_[0] }
sub drop_rights {
  my ($uid, $gid, $groups, @pipes) = @_;
  # Only a pipe's owner can open it by name.
  chown($uid, $gid, @pipes) == @pipes or return;
  $) = "$gid $groups";
  $( = $gid;
  ($<, $>) = ($uid, $uid);
  return $< == $uid && $> == $uid && $( == $gid && $) == $gid
    && in_order($)) eq in_order("$gid $groups");
}

sub enter_first_open {
  for (@_) { return 1 if opendir(my $listing, $_) and chdir $_ }
  return;
}

sub set_variables { %ENV = split /\0/, $_[0], -1 }

sub become_program {
  my ($in, $out, $err, $has_input, $folder, $uid, $gid, $groups, $home, @argv) = @_;
  open(STDOUT, '>&', $out) and open(STDERR, '>&', $err) or return;
  open(STDIN, '<&', $in) or return if $has_input;
  if ($uid eq '') {
    chdir $folder or return;
  } else {
    drop_rights($uid, $gid, $groups, $in, $out, $err) or return;
    enter_first_open($folder, $home, '/') or return;
  }
  exec { $argv[0] } @argv;
}

sub bits_of {
  my $bits = '';
  vec($bits, fileno $_, 1) = 1 for @_;
  return $bits;
}

sub attend {
  my ($pid, $input, $in, %outputs) = @_;
  my $has_ended;
  close $in if $input eq '';
  while (%outputs or !$has_ended and $input ne '') {
    my $readable = bits_of($requests, values %outputs);
    my $writable = bits_of($input eq '' ? () : $in);
    # SIGCHLD ends the wait, unless it came just before.
    $readable = $writable = '' if select($readable, $writable, undef, 0.1) <= 0;
    exit if vec $readable, fileno $requests, 1;
    for my $letter (grep { vec $readable, fileno $outputs{$_}, 1 } keys %outputs) {
      if (sysread $outputs{$letter}, my $bytes, 65536) { answer($letter, $bytes) }
      else { delete $outputs{$letter} }
    }
    if ($input ne '' and vec $writable, fileno $in, 1) {
      # A pipe with any room takes this much without blocking.
      substr($input, 0, syswrite($in, $input, 4096) // length $input, '');
      close $in if $input eq '';
    }
    next if $has_ended or waitpid($pid, 1) == 0;
    $has_ended = 1;
    answer('s', $?);
  }
  waitpid $pid, 0 unless $has_ended;
  print $has_ended ? '' : frame('s', $?), frame('d', '') or exit;
}

answer('r', '');
my $variables = '';
while (1) {
  pipe my $from_parent, my $to_child or exit;
  pipe my $its_in, my $in or exit;
  pipe my $out, my $its_out or exit;
  pipe my $err, my $its_err or exit;
  my $pid = fork // exit;
  if ($pid == 0) {
    close $to_child;
    set_variables($variables);
    my $wanted = take_frame($from_parent);
    set_variables($wanted) if $wanted ne $variables;
    become_program($its_in, $its_out, $its_err, split /\0/, take_frame($from_parent), -1);
    syswrite $answers, frame('n', $! + 0);
    exit;
  }
  close $_ for $from_parent, $its_in, $its_out, $its_err;
  $variables = take_frame($requests);
  my ($fields, $input) = (take_frame($requests), take_frame($requests));
  print $to_child frame('v', $variables), frame('f', $fields);
  close $to_child;
  attend($pid, $input, $in, o => $out, e => $err);
}`;
