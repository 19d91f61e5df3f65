package io.cmsc.grpc;

import io.grpc.CallOptions;
import java.time.Duration;

/** The call options that the transport reads. */
public final class CallKeys {
  public static final CallOptions.Key<Duration> LIFETIME = CallOptions.Key.create("cmsc.lifetime");

  private CallKeys() {}
}
