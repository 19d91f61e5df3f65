package io.cmsc.codegen;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import io.cmsc.CallResult;
import io.cmsc.CmscCallOptions;
import io.cmsc.codegen.shop.Coins;
import io.cmsc.codegen.shop.MintCmsc;
import io.cmsc.codegen.shop.TillCmsc;
import io.cmsc.codegen.shop.TillGrpc;
import io.cmsc.stub.Receiver;
import io.cmsc.stub.Sender;
import io.grpc.BindableService;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs the stubs of till.proto against each other and against gRPC's own. */
@Timeout(60)
class GeneratedStubsTest {
  private static final MintCmsc.Service MINT = request -> request;

  private Server server;
  private ManagedChannel channel;
  private CallOptions seen;

  @AfterEach
  void stop() {
    if (server != null) {
      channel.shutdownNow();
      server.shutdownNow();
    }
  }

  @Test
  void ourClientsCallOurServer() throws Exception {
    serve(new OurTill());
    callEveryMethod();
  }

  @Test
  void ourClientsCallAStockServer() throws Exception {
    serve(new StockTill());
    callEveryMethod();
  }

  private void callEveryMethod() throws Exception {
    assertThat(TillCmsc.newFutureClient(channel).double_(coins(2)).get()).isEqualTo(coins(4));
    assertThat(TillCmsc.newResultClient(channel).double_(coins(3)))
        .isEqualTo(new CallResult.Replied<>(coins(6)));
    TillCmsc.BlockingClient till = TillCmsc.newBlockingClient(channel);
    assertThat(till.double_(coins(4))).isEqualTo(coins(8));
    try (var replies = till.split(coins(20))) {
      assertThat(replies.iterator()).toIterable().hasSize(20).containsOnly(coins(1));
    }
    try (var sum = till.sum()) {
      for (int i = 1; i <= 20; i++) {
        sum.send(coins(i));
      }
      assertThat(sum.finish()).isEqualTo(coins(210));
    }
    try (var echo = till.echo()) {
      echo.send(coins(7));
      assertThat(echo.receive()).isEqualTo(coins(7));
      echo.finishSending();
      assertThat(echo.receive()).isNull();
    }
  }

  @Test
  void aStockClientCallsOurServer() throws Exception {
    serve(new OurTill());
    var till = TillGrpc.newBlockingV2Stub(channel);
    assertThat(till.double_(coins(4))).isEqualTo(coins(8));
    assertThat(TillGrpc.newBlockingStub(channel).split(coins(20))).toIterable().hasSize(20);
    var sum = till.sum();
    sum.write(coins(2));
    sum.write(coins(3));
    sum.halfClose();
    assertThat(sum.read()).isEqualTo(coins(5));
    var echo = till.echo();
    echo.write(coins(7));
    assertThat(echo.read()).isEqualTo(coins(7));
    echo.halfClose();
    assertThat(echo.read()).isNull();
  }

  @Test
  void methodsAreDescribedAsGrpcDescribesThem() {
    assertThat(TillCmsc.getServiceDescriptor().getMethods())
        .map(GeneratedStubsTest::describe)
        .containsExactlyElementsOf(
            TillGrpc.getServiceDescriptor().getMethods().stream()
                .map(GeneratedStubsTest::describe)
                .toList());
    assertThat(TillCmsc.getDoubleMethod().isIdempotent()).isFalse();
    assertThat(TillCmsc.getSumMethod().isIdempotent()).isTrue();
    assertThat(TillCmsc.getSplitMethod().isSafe()).isTrue();
  }

  private static String describe(MethodDescriptor<?, ?> method) {
    return method.getFullMethodName() + method.getType() + method.isIdempotent() + method.isSafe();
  }

  @Test
  void reflectionFindsTheService() throws Exception {
    serve(new OurTill());
    var call = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
    call.write(
        ServerReflectionRequest.newBuilder().setFileContainingSymbol("shop.Till.Sum").build());
    var file = call.read().getFileDescriptorResponse().getFileDescriptorProto(0);
    assertThat(FileDescriptorProto.parseFrom(file).getName()).isEqualTo("till.proto");
  }

  @Test
  void aMethodsOptionsReplaceItsServices() throws Exception {
    serve(new OurTill());
    TillCmsc.newBlockingClient(channel).double_(coins(1));
    assertThat(seen.getOption(CmscCallOptions.LIFETIME)).isEqualTo(Duration.ofSeconds(2));
    assertThat(seen.getDeadline()).isNull();

    TillCmsc.newBlockingClient(channel).echo().close();
    assertThat(seen.getOption(CmscCallOptions.LIFETIME)).isEqualTo(Duration.ofNanos(1_500_000));
    assertThat(seen.getDeadline().timeRemaining(MINUTES)).isBetween(118L, 120L);

    MintCmsc.newFutureClient(channel).strike(coins(1)).get();
    assertThat(seen.getOption(CmscCallOptions.LIFETIME)).isNull();
    assertThat(seen.getDeadline().timeRemaining(MINUTES)).isBetween(58L, 60L);
  }

  @Test
  void theCallersSettingsReplaceTheOptions() throws Exception {
    serve(new OurTill());
    TillCmsc.newBlockingClient(channel)
        .withOption(CmscCallOptions.LIFETIME, Duration.ofSeconds(9))
        .withDeadlineAfter(5, HOURS)
        .echo()
        .close();
    assertThat(seen.getOption(CmscCallOptions.LIFETIME)).isEqualTo(Duration.ofSeconds(9));
    assertThat(seen.getDeadline().timeRemaining(MINUTES)).isBetween(298L, 300L);

    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    try (var context = Context.current().withDeadlineAfter(5, HOURS, timer)) {
      context.run(() -> MintCmsc.newBlockingClient(channel).strike(coins(1)));
    } finally {
      timer.shutdownNow();
    }
    assertThat(seen.getDeadline()).isNull();
  }

  private void serve(BindableService till) throws Exception {
    String name = InProcessServerBuilder.generateName();
    server =
        InProcessServerBuilder.forName(name)
            .addService(till)
            .addService(MINT)
            .addService(ProtoReflectionServiceV1.newInstance())
            .build()
            .start();
    ClientInterceptor spy =
        new ClientInterceptor() {
          @Override
          public <Q, R> ClientCall<Q, R> interceptCall(
              MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
            seen = options;
            return next.newCall(method, options);
          }
        };
    channel = InProcessChannelBuilder.forName(name).intercept(spy).build();
  }

  private static Coins coins(long count) {
    return Coins.newBuilder().setCount(count).build();
  }

  private static final class OurTill implements TillCmsc.Service {
    @Override
    public Coins double_(Coins request) {
      return coins(2 * request.getCount());
    }

    @Override
    public void split(Coins request, Sender<Coins> replies) {
      for (long i = 0; i < request.getCount(); i++) {
        replies.send(coins(1));
      }
    }

    @Override
    public Coins sum(Receiver<Coins> requests) {
      long sum = 0;
      for (Coins each : requests) {
        sum += each.getCount();
      }
      return coins(sum);
    }

    @Override
    public void echo(Receiver<Coins> requests, Sender<Coins> replies) {
      requests.forEach(replies::send);
    }
  }

  private static final class StockTill extends TillGrpc.TillImplBase {
    @Override
    public void double_(Coins request, StreamObserver<Coins> reply) {
      reply.onNext(coins(2 * request.getCount()));
      reply.onCompleted();
    }

    @Override
    public void split(Coins request, StreamObserver<Coins> replies) {
      for (long i = 0; i < request.getCount(); i++) {
        replies.onNext(coins(1));
      }
      replies.onCompleted();
    }

    @Override
    public StreamObserver<Coins> sum(StreamObserver<Coins> reply) {
      AtomicLong sum = new AtomicLong();
      return observer(
          each -> sum.addAndGet(each.getCount()),
          () -> {
            reply.onNext(coins(sum.get()));
            reply.onCompleted();
          });
    }

    @Override
    public StreamObserver<Coins> echo(StreamObserver<Coins> replies) {
      return observer(replies::onNext, replies::onCompleted);
    }

    private static StreamObserver<Coins> observer(Consumer<Coins> next, Runnable end) {
      return new StreamObserver<>() {
        @Override
        public void onNext(Coins value) {
          next.accept(value);
        }

        @Override
        public void onError(Throwable failure) {}

        @Override
        public void onCompleted() {
          end.run();
        }
      };
    }
  }
}
