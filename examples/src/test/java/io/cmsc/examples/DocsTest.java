package io.cmsc.examples;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Compiles and runs each Java block of the README and the tutorial, which must print what its
 * "prints" comments say. The tutorial's shell blocks are run by .ci/starter.
 */
class DocsTest {
  private static final Path ROOT = Path.of("..");
  private static final Path STARTER = Path.of("starter");
  private static final String TUTORIAL = "docs/tutorial.md";

  /** What surrounds a block that is only statements. Its server would keep the JVM alive. */
  private static final String PROGRAM =
      """
      package hello;
      import io.cmsc.*;
      import io.cmsc.testing.*;
      import io.grpc.*;
      import java.net.*;
      import java.time.*;
      public class Hello {
        public static void main(String[] args) throws Exception {
          %s
          System.exit(0);
        }
      }
      """;

  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(strings = {"README.md", TUTORIAL})
  void javaBlocksPrintWhatTheySay(String page) throws Exception {
    List<String> blocks = blocks(page, "java");
    assertThat(blocks).isNotEmpty();
    for (String block : blocks) {
      compile(block.startsWith("package ") ? block : PROGRAM.formatted(block));
      assertThat(Jvm.run(Jvm.CURRENT, scratch, "hello.Hello"))
          .as(block)
          .isNotEmpty()
          .isEqualTo(matches("// prints (.*)", block));
    }
  }

  @Test
  void theTutorialShowsTheStartersOwnFiles() throws IOException {
    assertThat(blocks(TUTORIAL, "proto"))
        .containsExactly(read(STARTER.resolve("src/main/protobuf/greeter.proto")));
    assertThat(blocks(TUTORIAL, "java"))
        .contains(read(STARTER.resolve("src/main/java/hello/Hello.java")));
    String pom = unindented(read(STARTER.resolve("pom.xml")));
    assertThat(blocks(TUTORIAL, "xml"))
        .isNotEmpty()
        .allSatisfy(block -> assertThat(pom).contains(unindented(block)));
  }

  @Test
  void theStarterNamesThisBuildsVersions() throws IOException {
    String starter = read(STARTER.resolve("pom.xml"));
    String root = read(ROOT.resolve("pom.xml"));
    assertThat(matches("<cmsc.version>(.*)<", starter))
        .containsExactly(matches("<version>(.*)<", root).get(0));
    assertThat(matches("<protobuf.version>(.*)<", starter))
        .containsExactly(matches("<protobuf.version>(.*)<", root).get(0));
  }

  private void compile(String source) throws IOException {
    Path file = Files.writeString(scratch.resolve("Hello.java"), source);
    var errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                errors,
                errors,
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                scratch.toString(),
                file.toString());
    assertThat(status).as(errors.toString(Charset.defaultCharset())).isZero();
  }

  private static List<String> blocks(String page, String language) throws IOException {
    return matches("(?ms)^```" + language + "\n(.*?)^```", read(ROOT.resolve(page)));
  }

  private static List<String> matches(String regex, String text) {
    Matcher matcher = Pattern.compile(regex).matcher(text);
    return matcher.results().map(result -> result.group(1)).toList();
  }

  private static String read(Path file) throws IOException {
    return Files.readString(file).replace("\r\n", "\n");
  }

  private static String unindented(String text) {
    return text.lines().map(String::strip).collect(joining("\n"));
  }
}
