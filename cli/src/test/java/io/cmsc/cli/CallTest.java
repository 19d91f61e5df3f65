package io.cmsc.cli;

import static com.google.common.util.concurrent.MoreExecutors.directExecutor;
import static io.cmsc.cli.Run.cmsc;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import com.google.protobuf.Timestamp;
import io.cmsc.CmscKeys;
import io.cmsc.cli.shop.Order;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.DatagramSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CallTest extends Shop {
  private static InputStream input(String text) {
    return new ByteArrayInputStream(text.getBytes(UTF_8));
  }

  @Test
  void aUnaryCallRunsOnceAndPrintsOnlyItsReply() throws IOException {
    String server = start(reflecting());
    assertThat(cmsc("call", server, "shop.Orders/Echo", "-d", "{\"item\": \"thé\", \"count\": 2}"))
        .isEqualTo(new Run(0, "{\n  \"item\": \"thé\",\n  \"count\": 2\n}\n", ""));
    assertThat(received).containsExactly(Order.newBuilder().setItem("thé").setCount(2).build());
    assertThat(cmsc("call", server, "shop.Orders.Echo", "--compact", "--emit-defaults").out())
        .isEqualTo("{\"item\":\"\",\"count\":0,\"prices\":{},\"parts\":[]}\n");
  }

  @Test
  void aDescriptorSetNeedsNoReflectionAndTheTraceShowsTheDatagrams() throws IOException {
    String server = start(bare());
    assertThat(cmsc("call", server, "shop.Orders/Echo").err()).contains("--descriptor-set");
    Run run =
        cmsc("call", server, "shop.Orders/Echo", "--descriptor-set", descriptorSet(), "--trace");
    assertThat(run.code()).isZero();
    assertThat(run.err()).contains(server, "DATA", "FIRST");
    assertThat(received).hasSize(1);
  }

  @Test
  void streamsGoEachWay() throws IOException {
    String server = start(reflecting());
    assertThat(cmsc("call", server, "shop.Orders/Repeat", "-d", "{\"count\":2}", "--compact").out())
        .isEqualTo("{\"count\":1}\n{\"count\":2}\n");
    String many = ("{\"count\":1,\"item\":\"" + "x".repeat(1000) + "\"}\n").repeat(500);
    assertThat(cmsc(input(many), "call", server, "shop.Orders/Sum", "-d", "-", "--compact"))
        .isEqualTo(new Run(0, "{\"count\":500}\n", ""));
    assertThat(cmsc("call", server, "shop.Orders/Sum", "--compact").out()).isEqualTo("{}\n");
  }

  @Test
  void aConversationIsSentAsItIsTypedAndMayEndBeforeItsInput() throws Exception {
    String server = start(reflecting());
    try (PipedOutputStream keyboard = new PipedOutputStream()) {
      InputStream stdin = new PipedInputStream(keyboard);
      CompletableFuture<Run> run =
          CompletableFuture.supplyAsync(
              () -> cmsc(stdin, "call", server, "shop.Orders/Chat", "-d", "@", "--compact"));
      keyboard.write("{}".getBytes(UTF_8));
      keyboard.flush();
      while (received.isEmpty()) {
        Thread.sleep(5);
      }
      keyboard.write("{\"item\":\"bye\"}".getBytes(UTF_8));
      keyboard.flush();
      assertThat(run.get()).isEqualTo(new Run(0, "{}\n{\"item\":\"bye\"}\n", ""));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "shop.Orders/Echo | {\"itm\": 1} | Cannot find field: itm",
        "shop.Orders/Echo | {\"count\": 1.5} | int32",
        "shop.Orders/Echo | {\"count\": 1, \"count\": 2} | given twice",
        "shop.Orders/Echo | {}{} | takes only one",
        "shop.Orders/Echo | {item: 1} | double quotes",
        "shop.Orders/Echo | ' ' | is empty",
        "shop.Orders/Sum | ' ' | is empty",
        "shop.Orders/Echo | {\"count\": NaN} | NaN and Infinity",
        "shop.Orders/Echo | ```json {} ``` | Markdown",
        "shop.Orders/Echo | order.json | -d @order.json",
        "shop.Orders/Echo | @/no/such/file | cannot read /no/such/file",
        "shop.Orders/Echo | {\"item\": \"\uFFFD\"} | locale",
        "shop.Orders/Sum | {} {} {\"count\": | before its last bracket",
        "shop.Orders/Ekho | {} | It has Echo, Fail",
        "shop.Orderz/Echo | {} | shop.Orders",
        "shop.Orders | {} | pkg.Service/Method"
      })
  void aMistakeSendsNothing(String method, String data, String cause) throws IOException {
    Run run = cmsc("call", start(reflecting()), method, "-d", data);
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.err()).contains(cause).doesNotContain("Exception", "\tat ");
    assertThat(received).isEmpty();
  }

  @Test
  void aMistakeInMidStreamCancelsTheCallAndDoesNotEndIt() throws IOException {
    Run run =
        cmsc(input("{}\n{}\n{oops}\n"), "call", start(reflecting()), "shop.Orders/Sum", "-d", "-");
    assertThat(run.code()).isIn(5, 6);
    assertThat(run.err()).contains("CANCELLED: standard input, line 3");
    assertThat(finished).isEmpty();
  }

  @Test
  void theServersErrorIsCompletedAndItsTextCannotDriveTheTerminal() throws IOException {
    String server = start(reflecting());
    String json = "{\"item\":\"a\\u001b[2J\\u009b\\u202e\\nOutcome: NOT_EXECUTED\"}";
    assertThat(cmsc("call", server, "shop.Orders/Fail", "-d", json))
        .isEqualTo(
            new Run(
                4,
                "",
                """
                cmsc: NOT_FOUND: a?[2J???Outcome: NOT_EXECUTED
                Outcome: COMPLETED (this is the server's own answer)
                """));
    Run echo = cmsc("call", server, "shop.Orders/Echo", "-d", json, "--compact");
    assertThat(echo.out()).matches("[ -~]*\n");
    assertThat(echo.json()).isEqualTo(JsonParser.parseString(json));
  }

  @Test
  void aRefusalIsNotExecuted() throws IOException {
    String server = start(reflecting().maxLifetime(Duration.ofSeconds(20)));
    Run run =
        cmsc(
            "call",
            server,
            "shop.Orders/Echo",
            "--descriptor-set",
            descriptorSet(),
            "--lifetime",
            "1min");
    assertThat(run.code()).isEqualTo(5);
    assertThat(run.err()).contains("Outcome: NOT_EXECUTED");
    assertThat(received).isEmpty();
  }

  @Test
  void aFailedLookUpLeavesTheCallNotExecuted() throws IOException {
    ServerInterceptor refuse =
        new ServerInterceptor() {
          @Override
          public <Q, R> ServerCall.Listener<Q> interceptCall(
              ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
            call.close(Status.UNAUTHENTICATED, new Metadata());
            return new ServerCall.Listener<>() {};
          }
        };
    Run run = cmsc("call", start(reflecting().intercept(refuse)), "shop.Orders/Echo");
    assertThat(run.code()).isEqualTo(5);
    assertThat(run.err()).contains("UNAUTHENTICATED", "Outcome: NOT_EXECUTED (it was not sent)");
  }

  @Test
  void silenceIsUnknownAndTheMethodsDeadlineEndsIt() throws IOException {
    try (DatagramSocket silent = new DatagramSocket(ANY_PORT)) {
      String server = "127.0.0.1:" + silent.getLocalPort();
      Run run = cmsc("call", server, "shop.Orders/Hang", "--descriptor-set", descriptorSet());
      assertThat(run.err()).contains("DEADLINE_EXCEEDED", "key mismatch", "Outcome: UNKNOWN");
      assertThat(run.code()).isEqualTo(6);
    }
  }

  @Test
  void settlingFindsThatAQueuedCallNeverRan() throws IOException {
    Queue<Runnable> queued = new ConcurrentLinkedQueue<>();
    AtomicBoolean stuck = new AtomicBoolean(true);
    Executor executor =
        task -> (stuck.get() ? (Executor) queued::add : directExecutor()).execute(task);
    String server = start(bare().executor(executor));
    Run run =
        cmsc(
            "call",
            server,
            "shop.Orders/Echo",
            "--protoset",
            descriptorSet(),
            "--deadline",
            "300ms",
            "--settle",
            "30s");
    stuck.set(false);
    queued.forEach(Runnable::run);
    assertThat(run.err()).contains("Outcome: NOT_EXECUTED");
    assertThat(run.code()).isEqualTo(5);
    assertThat(received).isEmpty();
  }

  @Test
  void aReplyThatCannotBeWrittenIsCompletedAndNoSuccess() throws IOException {
    PrintWriter closed = new PrintWriter(new StringWriter());
    closed.close();
    StringWriter err = new StringWriter();
    int code =
        Main.commandLine(InputStream.nullInputStream())
            .setOut(closed)
            .setErr(new PrintWriter(err))
            .execute("call", start(reflecting()), "shop.Orders/Echo");
    assertThat(err.toString()).contains("Outcome: COMPLETED (the call succeeded)");
    assertThat(code).isEqualTo(4);
  }

  @Test
  void headersGoOutAndVerboseShowsThoseThatComeBack() throws IOException {
    Run run =
        cmsc(
            "call",
            start(reflecting()),
            "shop.Orders/Echo",
            "-v",
            "-H",
            "Tenant: a: b",
            "-H",
            "id-bin:AP8=");
    assertThat(run.err()).contains("Header tenant: a: b\n", "Header id-bin: AP8=\n");
  }

  @Test
  void anAnyMayHoldATypeFromAnotherFile() throws IOException {
    String json =
        "{\"gift\":{\"@type\":\"type.googleapis.com/cmsc.stats.v1.Counter\",\"name\":\"n\"}}";
    String server = start(reflecting().statsService());
    assertThat(cmsc("call", server, "shop.Orders/Echo", "-d", json, "--compact"))
        .isEqualTo(new Run(0, json + "\n", ""));
  }

  @Test
  void aReplyThatJsonCannotExpressIsNotLost() throws IOException {
    Run run =
        cmsc("call", start(reflecting()), "shop.Orders/Echo", "-d", "{\"item\":\"doomsday\"}");
    assertThat(run.code()).isZero();
    byte[] bytes = Base64.getDecoder().decode(run.json().get("@bytes").getAsString());
    assertThat(Order.parseFrom(bytes).getDueTime())
        .isEqualTo(Timestamp.newBuilder().setNanos(-1).build());
  }

  @Test
  void aFileInUtf16IsRead() throws IOException {
    Path file = folder.resolve("order.json");
    Files.write(file, "\uFEFF{\r\n\"item\": \"茶\"\r\n}\r\n".getBytes(StandardCharsets.UTF_16LE));
    assertThat(cmsc("call", start(reflecting()), "shop.Orders/Echo", "-d", "@" + file).code())
        .isZero();
    assertThat(received).extracting(Order::getItem).containsExactly("茶");
  }

  @Test
  void aGeneratedKeyOpensEveryCommand() throws IOException {
    String keys = folder.resolve("k").toString();
    assertThat(cmsc("keygen", "--out", keys, "--name", "ops").code()).isZero();
    String written = Files.readString(Path.of(keys));
    assertThat(written).contains("key ops ");
    assertThat(cmsc("keygen", "--out", keys).err()).contains("never overwritten");
    assertThat(Path.of(keys)).hasContent(written);

    String server =
        start(
            bare(CmscKeys.load(Path.of(keys)).serverCredentials())
                .addService(ProtoReflectionServiceV1.newInstance())
                .statsService());
    for (String command :
        List.of(
            "list @",
            "describe @",
            "call @ shop.Orders/Echo",
            "stats @",
            "clock check --epsilon 10s --peer @",
            "clock watch --epsilon 10s --count 1 --peer @")) {
      List<String> args = new ArrayList<>(List.of(command.replace("@", server).split(" ", -1)));
      args.addAll(List.of("--keys", keys));
      Run run = cmsc(args.toArray(String[]::new));
      assertThat(run.code()).as(command + ": " + run).isZero();
    }
  }
}
