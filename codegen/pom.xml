<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.cmsc</groupId>
    <artifactId>cmsc-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cmsc-codegen</artifactId>
  <description>protoc-gen-cmsc, the stub generator.</description>

  <properties>
    <module.name>io.cmsc.codegen</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.cmsc</groupId>
      <artifactId>cmsc-proto</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
