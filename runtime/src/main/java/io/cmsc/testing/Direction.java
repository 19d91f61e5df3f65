package io.cmsc.testing;

/** One of the two ways through a {@link FaultyLink}. */
public enum Direction {
  /** From any client to the server. */
  TO_SERVER,

  /** From the server to any client. */
  TO_CLIENT
}
