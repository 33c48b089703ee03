<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- Nodes on one switch. The program sets the links' latency from its platform. -->
<platform version="4.1">
  <config>
    <prop id="network/crosstraffic" value="no"/>
    <prop id="smpi/simulate-computation" value="no"/>
    <prop id="smpi/test" value="0"/>
    <prop id="smpi/iprobe" value="0"/>
    <prop id="smpi/wtime" value="0"/>
    <prop id="smpi/grow-injected-times" value="no"/>
    <prop id="smpi/async-small-thresh" value="65536"/>
  </config>
  <cluster id="cluster" prefix="node" suffix="" radical="0-127" speed="1Gf" bw="10GBps" lat="0"
           sharing_policy="SPLITDUPLEX"/>
</platform>
