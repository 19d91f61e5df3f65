package io.cmsc.grpc;

import io.grpc.Metadata;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** What became of a call in the end. The public {@code Settlement} is its typed form. */
public sealed interface Fate {
  /** It was never sent, or the server recorded a refusal. */
  record NeverRan() implements Fate {}

  /** The server's answer, with the reply if the method has a single one and it could be read. */
  record Answered(Status status, Metadata trailers, @Nullable Object reply) implements Fate {}

  /** It started, and no reply is to be had. */
  record Started() implements Fate {}

  /** Nothing more can be learnt. */
  record Unsettled(String reason) implements Fate {}
}
