<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-examples</artifactId>
  <description>Programs written as a user would write them.</description>

  <properties>
    <module.name>io.cmsc.examples</module.name>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.cmsc</groupId>
      <artifactId>cmsc-runtime</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- Puts the checkout's generator in the reactor, so that an installed one is never used. -->
    <dependency>
      <groupId>io.cmsc</groupId>
      <artifactId>cmsc-codegen</artifactId>
      <version>${project.version}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-services</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-netty-shaded</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>io.github.ascopes</groupId>
        <artifactId>protobuf-maven-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>generate</goal>
            </goals>
            <configuration>
              <sourceDirectories>
                <sourceDirectory>${project.basedir}/src/main/protobuf</sourceDirectory>
                <sourceDirectory>${project.basedir}/starter/src/main/protobuf</sourceDirectory>
              </sourceDirectories>
              <jvmMavenPlugins>
                <jvmMavenPlugin>
                  <groupId>io.cmsc</groupId>
                  <artifactId>cmsc-codegen</artifactId>
                  <version>${project.version}</version>
                  <mainClass>io.cmsc.codegen.Main</mainClass>
                </jvmMavenPlugin>
              </jvmMavenPlugins>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
