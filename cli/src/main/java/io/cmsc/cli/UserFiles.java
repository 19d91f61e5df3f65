package io.cmsc.cli;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;

/** Files that the user names. */
final class UserFiles {
  private UserFiles() {}

  /** Unlike {@code Files.newInputStream}, this reads pipes too, and its errors give the cause. */
  static InputStream open(Path path) throws IOException {
    try {
      return new FileInputStream(path.toFile());
    } catch (FileNotFoundException e) {
      throw new IOException("cannot read " + e.getMessage(), e);
    }
  }
}
