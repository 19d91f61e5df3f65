package io.cmsc.testing;

import static io.cmsc.testing.Direction.TO_CLIENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cmsc.CallOutcome;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FaultyPairTest {
  private static final HealthCheckRequest REQUEST = HealthCheckRequest.getDefaultInstance();
  private static final HealthCheckResponse REPLY = HealthCheckResponse.getDefaultInstance();

  private final Semaphore runs = new Semaphore(0);

  private FaultyPair start() throws Exception {
    var service =
        new HealthGrpc.HealthImplBase() {
          @Override
          public void check(HealthCheckRequest request, StreamObserver<HealthCheckResponse> out) {
            runs.release();
            out.onNext(REPLY);
            out.onCompleted();
          }
        };
    return FaultyPair.start(1, server -> server.addService(service).epsilon(Duration.ofMillis(10)));
  }

  @Test
  void aWithheldReplyArrivesOnceTheLinkHeals() throws Exception {
    try (FaultyPair pair = start()) {
      pair.link().setFaults(TO_CLIENT, Faults.PARTITION);
      Future<HealthCheckResponse> reply = HealthGrpc.newFutureStub(pair.channel()).check(REQUEST);
      runs.acquire();
      assertThat(reply).isNotDone();
      pair.link().setFaults(Faults.NONE);
      assertThat(reply.get()).isEqualTo(REPLY);
      assertThat(runs.availablePermits()).isZero();
    }
  }

  @Test
  void aRestartLooksLikeACrash() throws Exception {
    try (FaultyPair pair = start()) {
      pair.link().setFaults(TO_CLIENT, Faults.PARTITION);
      Future<HealthCheckResponse> reply = HealthGrpc.newFutureStub(pair.channel()).check(REQUEST);
      runs.acquire();
      pair.restartServer();
      assertThat(pair.link().faults(TO_CLIENT)).isSameAs(Faults.PARTITION);
      pair.link().setFaults(Faults.NONE);
      assertThat(CallOutcome.of(catchThrowable(reply::get))).isEqualTo(CallOutcome.UNKNOWN);
      assertThat(reply).isDone();
      assertThat(runs.availablePermits()).isZero();
      assertThat(HealthGrpc.newBlockingStub(pair.channel()).withWaitForReady().check(REQUEST))
          .isEqualTo(REPLY);
    }
  }
}
