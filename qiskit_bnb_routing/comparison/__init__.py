"""The branch and bound beside SABRE, on finished circuits."""
