package io.cmsc.store;

import java.io.IOException;

/** A state directory whose files cannot be believed. */
final class DamagedStateException extends IOException {
  private static final long serialVersionUID = 1;

  DamagedStateException(String directory, String file, String fault) {
    super(
        String.format(
            "State directory %1$s is damaged: its file '%2$s' %3$s. Make sure that nothing is using"
                + " the directory, then run `cmsc state reset %1$s` to take a new identity. Do not"
                + " restore it from a backup: calls could run twice.",
            directory, file, fault));
  }
}
