<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE earthquake [<!ELEMENT earthquake EMPTY>]>
<earthquake id="bend" lat="40.1" lon="30.0" depth="8" mag="7.0" mech="SS"/>
