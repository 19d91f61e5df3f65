package io.cmsc.grpc;

import io.cmsc.protocol.Call;
import io.cmsc.protocol.Failure;
import io.grpc.Status;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What was new about a call when the driver's lock was last held, to be acted on without it.
 *
 * @param bytes what has arrived, if anything
 * @param complete whether that is the last
 * @param sentBytes how many more of the bytes written have been transmitted
 */
record News(
    @Nullable ByteBuffer bytes, boolean complete, int sentBytes, @Nullable Failure failure) {
  /** Reading is reported to the protocol in steps of this, a fraction of the smallest window. */
  static final int CONSUMED_STEP_BYTES = 4096;

  static News of(Call call, @Nullable Failure failure) {
    return new News(call.read(), call.isReadComplete(), (int) call.takeProgress(), failure);
  }

  static Status statusOf(Failure failure) {
    Status status = Status.fromCodeValue(failure.code());
    return (status.isOk() ? Status.INTERNAL : status).withDescription(failure.text());
  }

  /** How often to hear of transmission, so that isReady() is true whenever nothing is queued. */
  static int progressStep(int readyThresholdBytes) {
    return Math.max(1, readyThresholdBytes / 2);
  }
}
