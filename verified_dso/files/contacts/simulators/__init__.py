"""The command files of the ION and ONE network tools."""
