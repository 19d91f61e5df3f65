package io.cmsc.codegen;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.MethodDescriptor;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Makes up awkward services. Widen the search with -Dawkward.seed=N and -Dawkward.files=N. */
class AwkwardServicesTest {
  private static final List<String> TYPES =
      words(
          """
          String Object Exception Override Deprecated SuppressWarnings Executor CompletableFuture
          Service BlockingClient FutureClient ResultClient StubFactory AbstractStub Channel
          CallOptions BindableService MethodDescriptor ServiceDescriptor ServerServiceDefinition
          Rpc ServiceBinder Sender Receiver ReplyStream RequestStream BidiStream CallResult
          SERVICE SERVICE_NAME GO_RPC request requests replies channel streamExecutor FooCmsc fooCmsc
          """);
  private static final List<String> METHODS =
      words(
          """
          Go go GO g_o Go_ _go go_rpc Import Class New Default Goto Null True Yield Record Var This
          Super _ __ _1 _1_ Wait Notify NotifyAll ToString HashCode GetClass Equals Clone Finalize
          Build Bind BindService bind_service GetChannel GetCallOptions WithWaitForReady WithOption
          WithInterceptors NewStub NewBlockingClient GetServiceDescriptor Service ServiceName Request
          """);
  private static final List<String> SERVICES = words("Foo foo FOO Foo_ _ int Cmsc Outer");
  private static final List<String> PACKAGES =
      words("plain request service channel SERVICE GO_RPC options record");
  private static final List<String> SYNTAXES =
      List.of(
          "syntax = \"proto2\";",
          "syntax = \"proto3\";",
          "edition = \"2023\";",
          "edition = \"2024\"; option features.enforce_naming_style = STYLE_LEGACY;");
  private static final List<String> SCRAPS =
      words(
          "*/ /* * / \\ \\u \\u002a @ @deprecated {@code } < > </pre> & &amp; $L $ % é 𝄞 \u0007 \"");

  private final long seed = Long.getLong("awkward.seed", 1);
  private final Random random = new Random(seed);
  private final List<String> expected = new ArrayList<>();

  @Test
  void stubsCompileCleanlyAndKeepTheirWireNames(@TempDir Path folder) throws Exception {
    Workshop workshop = new Workshop(folder);
    for (int i = 0; i < Integer.getInteger("awkward.files", 12); i++) {
      workshop.add(
          "d" + i + "/" + pick(words("foo foo_cmsc outer a-1b rpc service")) + ".proto", file(i));
    }
    List<String> actual =
        workshop.load(workshop.compile(workshop.generate()).keySet()).stream()
            .flatMap(service -> service.getMethods().stream())
            .map(AwkwardServicesTest::describe)
            .toList();
    assertThat(actual)
        .as("seed %d", seed)
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  private static String describe(MethodDescriptor<?, ?> method) {
    return method.getFullMethodName()
        + !method.getType().clientSendsOneMessage()
        + !method.getType().serverSendsOneMessage();
  }

  private String file(int index) {
    String syntax = pick(SYNTAXES);
    String protoPackage = "p" + index;
    List<String> names = some(TYPES, 4);
    // protobuf's own code does not compile when a class hides the root of its package.
    List<String> roots = new ArrayList<>(PACKAGES);
    roots.removeAll(names);
    StringBuilder out = new StringBuilder(syntax);
    out.append(
        "package %s; option java_package = \"%s.%1$s\";".formatted(protoPackage, pick(roots)));
    if (!syntax.contains("2024") && random.nextBoolean()) {
      out.append("option java_multiple_files = true;");
    }
    if (random.nextInt(4) == 0) {
      out.append("option java_outer_classname = \"%s\";".formatted(pick(words("Holder Cmsc$X"))));
    }
    List<String> types = new ArrayList<>();
    for (int i = 0; i < names.size(); i += 2) {
      out.append(
          "message %s { %s message %s {} }"
              .formatted(names.get(i), deprecation(), names.get(i + 1)));
      types.add("." + protoPackage + "." + names.get(i));
      types.add("." + protoPackage + "." + names.get(i) + "." + names.get(i + 1));
    }
    for (String service : some(SERVICES, 1 + random.nextInt(2))) {
      out.append(comment()).append("service %s { %s".formatted(service, deprecation()));
      for (String method : some(METHODS, random.nextInt(16))) {
        boolean requests = random.nextBoolean();
        boolean replies = random.nextBoolean();
        out.append(comment()).append("rpc ").append(method);
        out.append(requests ? "(stream " : "(").append(pick(types)).append(") returns ");
        out.append(replies ? "(stream " : "(").append(pick(types)).append(")");
        out.append("{").append(deprecation()).append("}");
        expected.add(protoPackage + "." + service + "/" + method + requests + replies);
      }
      out.append("}");
    }
    return out.toString();
  }

  private String comment() {
    StringBuilder out = new StringBuilder("\n//");
    for (int i = random.nextInt(12); i > 0; i--) {
      out.append(random.nextInt(6) == 0 ? "\n//" : pick(SCRAPS));
    }
    return out.append('\n').toString();
  }

  private String deprecation() {
    return random.nextInt(4) == 0 ? "option deprecated = true;" : "";
  }

  private String pick(List<String> from) {
    return from.get(random.nextInt(from.size()));
  }

  private List<String> some(List<String> from, int count) {
    List<String> all = new ArrayList<>(from);
    Collections.shuffle(all, random);
    return all.subList(0, count);
  }

  private static List<String> words(String text) {
    return List.of(text.strip().split("\\s+"));
  }
}
