package io.cmsc.verification.fuzz;

import java.io.IOException;

/** What Jazzer calls, in a process of its own. */
public final class JazzerEntry {
  static final String TARGET_PROPERTY = "cmsc.fuzz.target";

  private JazzerEntry() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    FuzzTarget.valueOf(System.getProperty(TARGET_PROPERTY)).run(input);
  }
}
