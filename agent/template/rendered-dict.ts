import { Dict } from '../values/dict.ts';

/**
 * A dict whose values are rendered already, such as `hostvars`. Rendering passes it on untouched,
 * so it must itself taint the template that reads the host's data from it.
 */
export class RenderedDict extends Dict {
  /** What `type_debug` says. */
  className = 'dict';
}
